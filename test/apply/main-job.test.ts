import { expect, test } from "bun:test";
import { oneRadio, valueOn, valuesOn } from "../helpers/bench.ts";
import { GROWN, ROUTER, SCENARIOS } from "../helpers/scenarios.ts";

const KEPT = {
  "owner.long_name": "North Ridge",
  "owner.short_name": "RDGE",
  "config.device.role": "ROUTER",
  "config.device.rebroadcast_mode": "ALL",
  "config.device.node_info_broadcast_secs": 14_400,
  "config.display.screen_on_secs": 30,
  "config.power.ls_secs": 600,
  "config.position.position_broadcast_secs": 900,
  "config.lora.region": "EU_868",
  "config.lora.ignore_mqtt": false,
  "module_config.telemetry.device_update_interval": 600,
  "module_config.mqtt.root": "msh/rescue",
  "channels[0].name": "Alpine",
  "channels[1].name": "Ops",
};

test("a fresh radio becomes a router in one reboot and stays one; a channel and a hop limit then cost none", async () => {
  const { radio, plan, apply, powerCycle, clock } = oneRadio();
  const planned = await plan(ROUTER);
  expect(radio.stats.writes).toBe(0);
  const startedAt = clock.now();
  expect(await apply(ROUTER)).toMatchObject({
    status: "applied",
    reboots: 1,
    writes: planned.writes,
    changes: planned.changes,
  });
  expect(clock.now() - startedAt).toBeLessThan(7000);
  expect(radio.stats.reboots).toBe(1);

  await powerCycle();
  expect(valuesOn(radio)).toMatchObject(KEPT);
  const [{ writes }, key] = [radio.stats, valueOn(radio, "config.security.private_key")];
  expect(await apply(ROUTER)).toMatchObject({ status: "in-sync", changes: [] });
  expect(radio.stats.writes).toBe(writes);

  expect(await apply(GROWN)).toMatchObject({ status: "applied", writes: 2, reboots: 0 });
  await clock.advance(60_000);
  expect(radio.stats).toMatchObject({ reboots: 2, writes: writes + 2 });
  await powerCycle();
  expect(valuesOn(radio)).toMatchObject({
    ...KEPT,
    "config.lora.hop_limit": 5,
    "channels[2].name": "Late",
    "config.security.private_key": key,
  });
});

test("each scenario of the hardware suite takes the reboots that it names", async () => {
  const { radio, plan, apply, clock } = oneRadio();
  for (const [name, node, reboots] of SCENARIOS) {
    const before = radio.stats.reboots;
    expect({ ...(await apply(node)), name }).toMatchObject({ status: "applied", reboots, errors: [] });
    await clock.advance(10_000);
    expect([name, radio.stats.reboots - before, (await plan(node)).status]).toEqual([name, reboots, "in-sync"]);
  }
});

test("a write keeps fields that are newer than ours, the private key, and what the handshake misreports", async () => {
  const { radio, apply } = oneRadio();
  await apply(ROUTER);
  const { lora, security } = radio.device.flash.config;
  expect(lora.$unknown).toHaveLength(1);
  await apply({
    config: { lora: { hop_limit: 1 }, power: { min_wake_secs: 20 }, security: { debug_log_api_enabled: true } },
    owner: { short_name: "X" },
  });
  expect(radio.device.flash.config).toMatchObject({
    lora: { $unknown: lora.$unknown },
    security: { privateKey: security.privateKey },
    power: { lsSecs: 600 },
  });
  expect(valueOn(radio, "owner.is_unmessagable")).toBe(true);
});

test("a declared private key is the radio's from its first region on", async () => {
  const key = Buffer.alloc(32, 64).toString("base64");
  const { radio, apply } = oneRadio({ env: { KEY: key } });
  const report = await apply({ ...ROUTER, private_key: { env: "KEY" } });
  expect([report.status, valueOn(radio, "config.security.private_key")]).toEqual(["applied", key]);
  expect(JSON.stringify(report)).not.toContain(key);
});

test("a radio with another id is never written to", async () => {
  const { radio, apply } = oneRadio();
  expect(await apply({ ...ROUTER, id: "!0badcafe" })).toMatchObject({
    status: "failed",
    errors: [expect.stringContaining("is !11223301, not !0badcafe")],
  });
  expect(radio.stats.adminMessages).toBe(0);
});

test("firmware older than 2.5 is refused, and newer firmware gets a note", async () => {
  expect((await oneRadio({ version: 2_004_002 }).plan(ROUTER)).errors).toEqual([
    expect.stringContaining("Update the firmware"),
  ]);
  expect((await oneRadio({ version: 2_009_000 }).plan(ROUTER)).notes).toContainEqual(
    expect.stringContaining("newer than fleet knows"),
  );
});

test.each([2_005_020, 2_006_011, 2_007_015, 2_008_000])("the main job on firmware %d", async (version) => {
  const { radio, plan, apply } = oneRadio({ version });
  expect(await apply(ROUTER)).toMatchObject({ status: "applied", reboots: 1, errors: [] });
  expect(valuesOn(radio)).toMatchObject(KEPT);
  expect((await plan(ROUTER)).status).toBe("in-sync");
});

test("a radio that takes Bluetooth clients again before its restart is read back only after it", async () => {
  const { radio, apply } = oneRadio({ connect: "ble://a", resumesBluetooth: true });
  const report = await apply(ROUTER);
  expect([report.status, report.reboots, radio.stats.reboots]).toEqual(["applied", 2, 2]);
  expect(valuesOn(radio)).toMatchObject(KEPT);
});

test("an apply that asks nobody reads its radio once before it writes", async () => {
  const requests = async (appliesAtOnce) => {
    const { radio, apply } = oneRadio();
    expect((await apply(ROUTER, { appliesAtOnce })).status).toBe("applied");
    return radio.stats.adminMessages;
  };
  expect(await requests(true)).toBeLessThan(await requests(false));
});
