import { expect, test } from "bun:test";
import { writeUnfinished } from "../../src/apply/journal.ts";
import { formatNodeId } from "../../src/firmware/node-id.ts";
import { fleetStatus } from "../../src/operate/status.ts";
import { sayTelemetry } from "../../src/sim/say.ts";
import { mesh, tamper } from "./bench.ts";

const columns = ({ nodes }, ...keys) =>
  Object.fromEntries(nodes.map((node) => [node.name, keys.map((key) => node[key]).join(" ")]));

test("tells up from down, refused and drifted, by cable and over the air, and writes no setting", async () => {
  const { run, radios } = await mesh({ rings: [3, 1] }, { profile: { firmware: ">=2.7.0" } });
  tamper(radios.b0, "channels[1].role", 2);
  tamper(radios.a1, "config.security.admin_key", []);
  radios.a2.powerOff();
  radios.b0.battery = { level: 17, voltage: 3.4 };
  const status = await run(fleetStatus, "*");
  expect(columns(status, "reach", "sync", "firmware", "hopsAway")).toMatchObject({
    gw: "up in-sync 2.7.26 ",
    a0: "up in-sync 2.7.26 0",
    a1: expect.stringMatching(/^refused unknown/),
    a2: expect.stringMatching(/^down unknown/),
    b0: "up drift 2.7.26 1",
  });
  expect(status.nodes.at(-1)).toMatchObject({
    drift: expect.arrayContaining(["channels[1].role"]),
    hardware: "PORTDUINO",
    isFirmwareInRange: true,
    figures: { batteryPercent: 17, isFresh: true },
  });
  expect(status.nodes[1].figures).toMatchObject({ isOnMains: true, isFresh: true });
  expect(Object.values(radios).map(({ stats }) => stats.writes)).toEqual([0, 0, 0, 0, 0]);
});

test("quick sends nothing, and shows what the gateway last heard", async () => {
  const { run, radios, clock } = await mesh();
  radios.b0.battery = { level: 40, voltage: 3.6 };
  sayTelemetry(radios.b0);
  await clock.advance(60_000);
  const { packets } = radios.gw.traffic;
  const { nodes } = await run(fleetStatus, "*", { quick: true });
  expect(radios.gw.traffic.packets).toBe(packets);
  expect(nodes[2]).toMatchObject({ reach: "heard", sync: "unknown", figures: { batteryPercent: 40, isFresh: false } });
  expect(nodes[2].lastHeard).toStartWith("2026-05-01");
});

test("without a secret it still finds drift, and never claims that all is in sync", async () => {
  const { run, radios } = await mesh({}, { passphrase: { env: "WORDS" } });
  tamper(radios.b0, "channels[1].role", 2);
  const status = await run(fleetStatus, "*");
  expect(columns(status, "reach", "sync")).toEqual({ gw: "up unknown", a0: "up unknown", b0: "up drift" });
  expect(status.warnings).toEqual([expect.stringContaining("{ env: WORDS }")]);
});

test("shows a node in a drawer, an unfinished apply, old firmware, and one that an apply holds", async () => {
  const nodes = { b0: { via: undefined }, gw: { firmware: ">=2.8.0" } };
  const { run, radios, state } = await mesh({}, { nodes });
  const id = formatNodeId(radios.a0.nodeNumber);
  writeUnfinished(state, { node: "a0", id, startedAt: "", snapshot: "1", commit: null, uncommitted: true });
  expect(columns(await run(fleetStatus, "*"), "reach", "sync", "isFirmwareInRange")).toEqual({
    gw: "up in-sync false",
    a0: "up unfinished ",
    b0: "drawer unknown ",
  });
  state.lock("gw");
  expect(columns(await run(fleetStatus, "*"), "reach")).toEqual({ gw: "busy", a0: "busy", b0: "drawer" });
});
