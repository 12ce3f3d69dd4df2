import { describe, expect, test } from "bun:test";
import { encodeBase64 } from "../../src/firmware/channel-keys.ts";
import { nodeNumberOf } from "../../src/firmware/identity.ts";
import { formatNodeId } from "../../src/firmware/node-id.ts";
import { VirtualMesh } from "../../src/sim/virtual-mesh.ts";
import { VirtualRadio } from "../../src/sim/virtual-radio.ts";
import { VirtualClock } from "../../src/support/virtual-clock.ts";
import { benchOf, valueOn } from "../helpers/bench.ts";
import { meshBench, nodeIn, statusesOf } from "../helpers/mesh-bench.ts";

const forB0 = (settings) => ({ nodes: { b0: settings } });
const ROUTER = forB0({
  owner: { long_name: "Ridge" },
  config: { device: { role: "ROUTER", rebroadcast_mode: "ALL" }, display: { screen_on_secs: 30 } },
});
const forgetPeers = (radio) => {
  for (const { num } of radio.device.ram.peers) radio.write({ case: "removeByNodenum", value: num });
};

test.each([[0, 1], ...[1, 2, 3, 4].map((seed) => [0.2, seed])])(
  "a node behind a relay is changed with one reboot at a loss of %d, seed %d",
  async (loss, seed) => {
    const { radios, apply, plan, manifest } = meshBench({ loss, seed });
    const planned = nodeIn(await plan(manifest(ROUTER)), "b0");
    expect(planned).toMatchObject({ status: "changes", reboots: 1, estimate: { packets: expect.any(Number) } });
    expect(planned.changes).toContainEqual({
      path: "config.power.ls_secs",
      from: "unknown",
      to: 86_400,
      reason: "set by the firmware for ROUTER",
    });
    const applied = nodeIn(await apply(manifest(ROUTER)), "b0");
    expect(applied).toMatchObject({ status: "applied", reboots: 1, writes: planned.writes });
    expect(radios.b0.stats.reboots).toBe(1);
    expect(valueOn(radios.b0, "config.display.screen_on_secs", "flash")).toBe(30);
    expect(statusesOf(await plan(manifest(ROUTER)))).toEqual({ gw: "in-sync", a0: "in-sync", b0: "in-sync" });
  },
);

test("the estimate is within a factor of two of what the apply then takes", async () => {
  const { apply, plan, manifest, mesh, clock } = meshBench();
  const measure = async (work) => {
    const [airtime, start] = [mesh.traffic.airtimeMs, clock.now()];
    const report = await work(manifest(ROUTER), { nodes: ["b0"] });
    return { report, airtime: (mesh.traffic.airtimeMs - airtime) / 1000, seconds: (clock.now() - start) / 1000 };
  };
  const [planning, applying] = [await measure(plan), await measure(apply)];
  const { airtimeSeconds, durationSeconds } = planning.report.nodes[0].estimate;
  for (const ratio of [
    (applying.airtime - planning.airtime) / airtimeSeconds,
    (applying.seconds - planning.seconds) / durationSeconds,
  ]) {
    expect(Math.abs(Math.log2(ratio))).toBeLessThan(1);
  }
});

test.each([
  ["nothing differs", {}, 0],
  ["every release takes the change alike", { lora: { hop_limit: 5 } }, 0],
  ["releases differ, and then once for the version", { preset: "LONG_SLOW" }, 1],
])("a plan asks once for each managed section and slot when %s", async (_, changes, more) => {
  const { radios, plan, manifest } = meshBench();
  await plan(manifest(changes), { nodes: ["a0"] });
  expect(radios.a0.stats).toMatchObject({ adminMessages: 1 + 8 + more, writes: 0 });
});

test("a reboot-free change is reboot-free over the air too", async () => {
  const { radios, apply, manifest } = meshBench();
  expect(nodeIn(await apply(manifest({ lora: { hop_limit: 5 } })), "b0")).toMatchObject({
    status: "applied",
    writes: 1,
    reboots: 0,
  });
  expect([radios.b0.stats.reboots, valueOn(radios.b0, "config.lora.hop_limit", "flash")]).toEqual([0, 5]);
});

test("strangers get each other's keys: one from the manifest, one over the air", async () => {
  const { radios, plan, manifest, clock } = meshBench({ rings: [1] });
  await clock.advance(3_600_000);
  for (const radio of [radios.gw, radios.a0]) forgetPeers(radio);
  expect(nodeIn(await plan(manifest()), "a0")).toMatchObject({ status: "in-sync", errors: [] });
});

describe("each failure is told apart, with its cure", () => {
  const errorOf = async ({ plan, manifest }, changes) => nodeIn(await plan(manifest(changes)), "a0");

  test("unauthorised", async () => {
    const report = await errorOf(meshBench({ rings: [1], radio: { a0: { admins: [] } } }));
    expect(report).toMatchObject({
      status: "failed",
      errors: [expect.stringMatching(/^Not authorised: .*Declare admins: \[gw]/)],
    });
  });

  test("unknown key", async () => {
    const bench = meshBench({ rings: [1] });
    forgetPeers(bench.radios.gw);
    expect((await errorOf(bench, { nodes: { a0: { public_key: undefined } } })).errors).toEqual([
      expect.stringMatching(/^Unknown key: .*Declare its public_key/),
    ]);
  });

  test("wrong key", async () => {
    const report = await errorOf(meshBench({ rings: [1] }), {
      nodes: { a0: { public_key: encodeBase64(Buffer.alloc(32, 9)) } },
    });
    expect(report.errors).toEqual([expect.stringMatching(/^Wrong key: /)]);
  });

  test("silent", async () => {
    const bench = meshBench({ rings: [1] });
    bench.radios.a0.powerOff();
    expect(await errorOf(bench)).toMatchObject({ status: "unreachable", errors: [expect.stringMatching(/^Silent: /)] });
  });

  test("expired", async () => {
    const { radios, apply, manifest } = meshBench({ rings: [1] });
    radios.a0.faults = (request) => (request.case === "setChannel" ? "power-cut" : undefined);
    const report = await apply({
      ...manifest(),
      channels: { Team: { ...manifest().channels.Team, uplink_enabled: true } },
    });
    expect(nodeIn(report, "a0").errors).toEqual([expect.stringMatching(/^Expired: /)]);
  });

  test("a gateway that cannot transmit", async () => {
    const report = await errorOf(
      meshBench({
        rings: [1],
        radio: { gw: { configure: ({ config }) => Object.assign(config.lora, { txEnabled: false }) } },
      }),
    );
    expect(report.errors).toEqual(["The gateway gw has its transmitter switched off. Apply it first."]);
  });
});

test("a duty cycle of 1% is kept to", async () => {
  const { radios, apply, manifest, mesh } = meshBench({ rings: [4], region: "UA_868" });
  const report = await apply(manifest({ profile: { owner: { is_unmessagable: true } } }));
  expect(new Set(Object.values(statusesOf(report)))).toEqual(new Set(["applied"]));
  expect(radios.gw.traffic.airtimeMs).toBeGreaterThan(36_000);
  expect(mesh.traffic.dutyCycleDrops).toBe(0);
});

test("what cannot be read back is written when it must be, and is never endless drift", async () => {
  const { radios, apply, plan, manifest } = meshBench({ rings: [1], radio: { a0: { version: 2_008_000 } } });
  const node = (wifi_psk) =>
    manifest({ nodes: { a0: { location: { lat: 1, lon: 2 }, config: { network: { wifi_ssid: "hut", wifi_psk } } } } });
  const key = valueOn(radios.a0, "config.security.private_key");
  expect(nodeIn(await apply(node("first password")), "a0").status).toBe("applied");
  expect([valueOn(radios.a0, "config.network.wifi_psk"), valueOn(radios.a0, "location.lon")]).toEqual([
    "first password",
    2,
  ]);

  const again = nodeIn(await plan(node("other password")), "a0");
  expect(again).toMatchObject({
    status: "in-sync",
    notes: expect.arrayContaining([expect.stringContaining("Cannot verify")]),
  });
  expect(nodeIn(await apply(node("other password"), { rewrite: true }), "a0").status).toBe("applied");
  expect(valueOn(radios.a0, "config.network.wifi_psk")).toBe("other password");

  const security = manifest({ nodes: { a0: { config: { security: { debug_log_api_enabled: true } } } } });
  expect(nodeIn(await apply(security), "a0")).toMatchObject({
    status: "applied",
    changes: [{ path: "config.security.debug_log_api_enabled" }],
  });
  expect(valueOn(radios.a0, "config.security.private_key")).toBe(key);
});

describe("bootstrap", () => {
  function box(version) {
    const clock = new VirtualClock();
    const mesh = new VirtualMesh({ clock, seed: 1 });
    const [a, b] = [1, 2].map((nodeNumber) => mesh.join(new VirtualRadio({ clock, version, nodeNumber })));
    const manifest = (way) => ({
      profiles: { p: { admins: ["a", "b"], config: { lora: { region: "US" } } } },
      nodes: { a: { connect: "serial://a", profiles: ["p"] }, b: { id: "!00000002", profiles: ["p"], ...way } },
    });
    return { ...benchOf(clock, { a, b }), a, b, manifest };
  }

  test("fresh radios become each other's admins in one apply and one reboot", async () => {
    const { a, b, apply, plan, manifest, clock } = box();
    expect((await apply(manifest({ connect: "serial://b" }))).nodes).toMatchObject(
      Array(2).fill({ status: "applied", reboots: 1 }),
    );
    expect(valueOn(b, "config.security.admin_key", "flash")).toEqual(
      [a, b].map(({ publicKey }) => encodeBase64(publicKey)),
    );
    await clock.advance(120_000);
    expect(statusesOf(await plan(manifest({ via: "a" })))).toEqual({ a: "in-sync", b: "in-sync" });
  });

  test("an admin with no key to be had is an error before any write", async () => {
    const { b, apply, manifest } = box();
    const [report] = (await apply(manifest({ connect: "serial://b" }), { nodes: ["b"] })).nodes;
    expect([report.errors, b.stats.writes]).toEqual([
      [expect.stringContaining("The public key of the admin a is not known")],
      0,
    ]);
  });

  test("a node whose number changes with its key is followed, by cable and over the air", async () => {
    const { b, apply, plan, manifest, clock } = box(2_008_000);
    const report = nodeIn(await apply(manifest({ connect: "serial://b" })), "b");
    expect(report).toMatchObject({
      status: "applied",
      id: formatNodeId(nodeNumberOf(b.publicKey)),
      reboots: b.stats.reboots,
    });
    await clock.advance(120_000);
    for (const way of [{ connect: "serial://b" }, { via: "a", public_key: encodeBase64(b.publicKey) }]) {
      expect(nodeIn(await plan(manifest(way)), "b")).toMatchObject({ status: "in-sync", id: report.id });
    }
    const renamed = {
      connect: "serial://b",
      admins: null,
      private_key: encodeBase64(Buffer.alloc(32, 64)),
      owner: { short_name: "NEW" },
    };
    expect(nodeIn(await apply(manifest(renamed), { nodes: ["b"] }), "b")).toMatchObject({
      status: "applied",
      errors: [],
    });
    expect(formatNodeId(b.nodeNumber)).not.toBe(report.id);
  });
});
