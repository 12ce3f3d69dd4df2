import { describe, expect, test } from "bun:test";
import { applyFleet } from "../../src/apply/apply-fleet.ts";
import { planFleet } from "../../src/apply/plan-fleet.ts";
import { nodeAtSnapshot } from "../../src/apply/rollback.ts";
import { encodeBase64 } from "../../src/firmware/channel-keys.ts";
import { formatNodeId } from "../../src/firmware/node-id.ts";
import { listPeers, nodeInfo } from "../../src/operate/info.ts";
import { rebootNode, shutDownNode } from "../../src/operate/power.ts";
import { resetNode } from "../../src/operate/reset.ts";
import { startFor, traceRoute } from "../../src/operate/route.ts";
import { setTime } from "../../src/operate/time.ts";
import { valueOn, valuesOn } from "../helpers/bench.ts";
import { cabled, mesh, refusal, tamper } from "./bench.ts";

const NAMED = { owner: { long_name: "Hut" }, config: { lora: { region: "EU_868" } } };
const LINKS = ["tcp://a", "serial://auto", "ble://a"];
const ignoring = (name) => (request) => (request.case.startsWith(name) ? "ignore-write" : undefined);

describe("info and peers", () => {
  test.each(["gw", "b0"])("tell what %s is, with its own battery", async (name) => {
    const { run, radios } = await mesh();
    radios[name].battery = { level: 63, voltage: 3.81 };
    expect(await run(nodeInfo, name)).toMatchObject({
      name,
      id: formatNodeId(radios[name].nodeNumber),
      longName: name,
      firmware: "2.7.26.54e0d8d",
      region: "US",
      preset: "LONG_FAST",
      channels: [{ index: 0, name: "Team", key: expect.stringMatching(/^[\da-f]{8}$/) }],
      publicKey: encodeBase64(radios[name].publicKey),
      figures: { batteryPercent: 63, volts: 3.81, isOnMains: false, isFresh: true },
    });
  });

  test("peers have their names from the manifests, and come only by cable", async () => {
    const { run } = await mesh();
    expect((await run(listPeers, "gw")).peers.map(({ name }) => name).sort()).toEqual(["a0", "b0"]);
    expect(await refusal(run(listPeers, "a0"))).toStartWith("unsupported");
  });
});

describe("reboot and shutdown", () => {
  test.each(LINKS)("by %s", async (connect) => {
    const { run, radio } = await cabled(NAMED, { connect, bootMs: 9000 });
    const { reboots } = radio.stats;
    expect((await run(rebootNode)).verified).toBe(true);
    expect([radio.stats.reboots, radio.isUp]).toEqual([reboots + 1, true]);
    expect((await run(shutDownNode)).verified).toBe(true);
    expect(radio.isUp).toBe(false);
  });

  test("are not believed from an acknowledgement", async () => {
    const { run, radio } = await cabled();
    radio.faults = (request) => (request.case.endsWith("Seconds") ? "ignore-write" : undefined);
    expect(await refusal(run(rebootNode))).toStartWith("not-verified");
    expect(await refusal(run(shutDownNode))).toStartWith("not-verified");
  });

  test("a managed radio is refused at once", async () => {
    const { run, radio } = await cabled();
    tamper(radio, "config.security.is_managed", true);
    for (const operation of [rebootNode, shutDownNode, setTime])
      expect(await refusal(run(operation))).toContain("The radio is managed");
  });

  test.each([1, 2, 3, 4, 5])("over a lossy mesh a node restarts just once (seed %i)", async (seed) => {
    const { run, radios } = await mesh({ loss: 0.2, seed });
    await run(rebootNode, "b0");
    expect(radios.b0.stats.reboots).toBe(1);
  });

  test("a remote node or a gateway is switched off only with allowLockout", async () => {
    const { run, radios } = await mesh({ loss: 0.1 });
    for (const name of ["b0", "gw"]) expect(await refusal(run(shutDownNode, name))).toContain("--allow-lockout");
    expect([radios.b0.isUp, radios.gw.isUp]).toEqual([true, true]);
    expect((await run(shutDownNode, "b0", { allowLockout: true })).verified).toBe(false);
    expect(radios.b0.isUp).toBe(false);
  });
});

describe("reset", () => {
  test.each(LINKS)("by %s keeps the key, and does not crash the firmware", async (connect) => {
    const { run, radio, clock } = await cabled(NAMED, { connect });
    const start = clock.now();
    const key = valueOn(radio, "config.security.private_key");
    // Until it restarts, the firmware also dies on any other answer, or on a broadcast of its own.
    const heard = [];
    radio.faults = (request) => void heard.push([request.case, radio.stats.reboots]);
    expect(await run(resetNode, { scope: "settings" })).toMatchObject({ verified: true, snapshot: 2 });
    expect(valuesOn(radio)).toMatchObject({ "config.lora.region": "UNSET", "config.security.private_key": key });
    const names = heard.filter(([, boot]) => boot < radio.stats.reboots).map(([name]) => name);
    expect(names.slice(names.indexOf("factoryResetConfig") + 1).filter((name) => name !== "rebootSeconds")).toEqual([]);
    if (connect !== "ble://a") expect(clock.now() - start).toBeLessThan(7000);
    expect(radio.stats.crashes).toBe(0);
  });

  test("follows a radio whose number goes with its key", async () => {
    const { run, radio } = await cabled(NAMED, { version: 2_008_000 });
    expect(await run(resetNode, { scope: "full" })).toMatchObject({
      verified: true,
      id: formatNodeId(radio.nodeNumber),
    });
  });

  test("in full erases the key, and a rollback undoes it", async () => {
    const { run, radio } = await cabled(NAMED);
    const before = valuesOn(radio);
    const told = [];
    await run(resetNode, { scope: "full", confirm: async (warnings) => void told.push(...warnings) });
    expect(told.join(" ")).toContain("fleet keys backup");
    expect([valueOn(radio, "config.security.private_key"), radio.stats.crashes]).toEqual(["", 0]);
    const rollBack = async (context, node) => applyFleet(await planFleet(context, [nodeAtSnapshot(context, node)]));
    expect((await run(rollBack)).nodes[0].status).toBe("applied");
    expect(valuesOn(radio)).toEqual(before);
  });

  test("does nothing when it is not confirmed, and holds no link while it asks", async () => {
    const { run, radio } = await cabled(NAMED);
    const confirm = async () => Promise.reject(new Error(radio.port.client ? "linked" : "free"));
    expect(await refusal(run(resetNode, { scope: "full", confirm }))).toEndWith("free");
    expect(valueOn(radio, "owner.long_name", "flash")).toBe("Hut");
  });

  test.each(["settings", "full"])("of %s fails when the radio passes it over", async (scope) => {
    const { run, radio } = await cabled(NAMED);
    radio.faults = ignoring("factoryReset");
    expect(await refusal(run(resetNode, { scope }))).toContain("did not take the reset");
  });

  test("is a lock-out over WiFi, over the air, and in full for a gateway whose key is not stored", async () => {
    const wifi = await cabled({ config: { network: { wifi_enabled: true, wifi_ssid: "hut" } } });
    expect(await refusal(wifi.run(resetNode, { scope: "settings" }))).toMatch(/--allow-lockout.*WiFi/);
    const { run, radios } = await mesh();
    expect(await refusal(run(resetNode, "gw", { scope: "full" }))).toMatch(/--allow-lockout.*a0, b0/);
    expect(await refusal(run(resetNode, "b0", { scope: "settings" }))).toContain("--allow-lockout");
    expect(valueOn(radios.b0, "config.lora.region")).toBe("US");
    expect((await run(resetNode, "b0", { scope: "settings", allowLockout: true })).verified).toBe(false);
    expect(valueOn(radios.b0, "config.lora.region")).toBe("UNSET");
  });

  test.each(["gw", "a0"])("of the peers of %s leaves its settings", async (name) => {
    const { run, radios } = await mesh();
    const radio = radios[name];
    const knowsB0 = () => radio.device.flash.peers.some(({ num }) => num === radios.b0.nodeNumber);
    if (name === "gw") {
      radio.faults = ignoring("nodedbReset");
      expect(await refusal(run(resetNode, name, { scope: "peers" }))).toStartWith("not-verified");
      radio.faults = undefined;
    }
    expect(knowsB0()).toBe(true);
    expect(await run(resetNode, name, { scope: "peers" })).toMatchObject({ verified: true, snapshot: null });
    expect([knowsB0(), valueOn(radio, "config.lora.region")]).toEqual([false, "US"]);
  });
});

describe("set-time", () => {
  test.each(["gw", "b0"])("sets the clock of %s and reads it back", async (name) => {
    const { run, radios, clock } = await mesh({ radio: { [name]: { knowsTime: false } } });
    const { time } = await run(setTime, name);
    expect(time).toStartWith("2026-05-01T00:0");
    expect(Math.abs(radios[name].router.time.seconds() - clock.now() / 1000)).toBeLessThan(10);
  });

  test("fails when the radio keeps a wrong time that it was given just before", async () => {
    const { run, radio, clock } = await cabled();
    radio.write({ case: "setTimeOnly", value: Math.ceil(clock.now() / 1000) + 7200 });
    expect(await refusal(run(setTime))).toMatch(/^not-verified.*still 2h.* ahead/);
  });
});

describe("traceroute", () => {
  test("names each relay, both ways, and starts at the gateway", async () => {
    const { run, contextFor, manifest } = await mesh();
    expect(startFor(contextFor(manifest()).fleet, "b0").name).toBe("gw");
    const { towards, back } = await run(traceRoute, "gw", "b0");
    expect([towards, back].map((stops) => stops.map(({ name, snr }) => `${name} ${snr}`))).toEqual([
      ["a0 6", "b0 6"],
      ["a0 6", "gw 6"],
    ]);
  });

  test("says why there is none", async () => {
    const { run, radios } = await mesh();
    radios.b0.powerOff();
    expect(await refusal(run(traceRoute, "gw", "b0"))).toMatch(/^timeout: No route to b0/);
    expect(await refusal(run(traceRoute, "gw", "gw"))).toStartWith("usage");
    expect(await refusal(run(traceRoute, "gw", "!ffffffff"))).toStartWith("usage");
    expect(await refusal(run(traceRoute, "a0", "gw"))).toStartWith("unsupported");
  });
});
