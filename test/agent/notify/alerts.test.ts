import { expect, test } from "bun:test";
import { apiOnMesh } from "../../helpers/api.ts";
import { packetOf, payloads } from "../../helpers/mesh-packets.ts";

const RIDGE = 0x11223302;
const MINUTE = 60_000;
const alertsOf = async (bench) =>
  (await bench.get("/api/log", { topic: "alert" })).items.reverse().map(({ node, event }) => `${node} ${event}`);

test("a low battery is told once, through a wobble and a restart, and only for declared nodes", async () => {
  const bench = await apiOnMesh();
  const report = async (batteryLevel, voltage = 3.5) => {
    await bench.hear(...[RIDGE, 0xaaaa0001].map((from) => packetOf(from, payloads.gauges({ batteryLevel, voltage }))));
    await bench.clock.advance(15_000);
  };
  await report(0, 0);
  await report(20);
  expect(await alertsOf(bench)).toEqual([]);
  for (const level of [19, 22, 18]) await report(level);
  await bench.restart();
  await report(17);
  expect((await bench.get("/api/fleet")).nodes.map(({ alerts }) => alerts)).toEqual([[], ["battery-low"]]);
  await report(101);
  expect(await alertsOf(bench)).toEqual(["ridge battery_low", "ridge battery_ok"]);
});

test("silence is told once and taken back, and a node in a drawer is not missed", async () => {
  const bench = await apiOnMesh({ agent: { alerts: { silent_after: "5m" } }, nodes: { spare: {} } });
  await bench.clock.advance(4 * MINUTE);
  expect(await alertsOf(bench)).toEqual([]);
  await bench.clock.advance(2 * MINUTE);
  await bench.restart();
  await bench.clock.advance(MINUTE);
  expect(await alertsOf(bench)).toEqual(["ridge node_silent"]);
  await bench.hear(packetOf(RIDGE, payloads.text("back")));
  await bench.clock.advance(MINUTE);
  expect(await alertsOf(bench)).toEqual(["ridge node_silent", "ridge node_heard"]);
});

test("without its radio the gateway is silent, and nobody else is blamed", async () => {
  const bench = await apiOnMesh({ agent: { alerts: { silent_after: "5m" } } });
  bench.gateway.powerOff();
  await bench.clock.advance(10 * MINUTE);
  expect(await alertsOf(bench)).toEqual(["gw node_silent"]);
});
