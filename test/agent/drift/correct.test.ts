import { expect, test } from "bun:test";
import { readJournal } from "../../../src/apply/journal.ts";
import { Preset, Region } from "../../../src/firmware/protobufs.ts";
import { sayTelemetry } from "../../../src/sim/say.ts";
import { agentOnMesh } from "../../helpers/agent.ts";
import { valueOn } from "../../helpers/bench.ts";
import { adminPacket, seatAt } from "../../helpers/seat.ts";

const [MINUTE, HOUR] = [60_000, 3_600_000];
const NO_KEYS = { privateKey: new Uint8Array(), publicKey: new Uint8Array() };
const HOPS = "config.lora.hop_limit";
const hops = (hop_limit, rest) => ({ config: { lora: { hop_limit } }, ...rest });
const start = ({ agent, ...options }) =>
  agentOnMesh({ services: ["drift"], peers: {}, agent: { drift: "correct", ...agent }, ...options });
const stateOf = ({ agent }, name) => agent.status().nodes.find((node) => node.name === name);
const reportsOf = ({ events }, kind) =>
  events.flatMap(({ type, report }) => (type === kind ? `${report.name} ${report.status}` : []));
const lora = (radio, changes) => ({
  case: "setConfig",
  value: { payloadVariant: { case: "lora", value: { ...radio.device.ram.config.lora, ...changes } } },
});

test("by default drift is reported, once, and nothing is written", async () => {
  const bench = await start({ agent: { drift: "report" }, nodes: { gw: hops(3) } });
  await bench.clock.advance(MINUTE);
  expect([stateOf(bench, "gw").report.status, reportsOf(bench, "drift")]).toEqual(["in-sync", []]);
  bench.gateway.write(lora(bench.gateway, { hopLimit: 7 }));
  await bench.clock.advance(HOUR);
  expect(stateOf(bench, "gw").report.changes).toEqual([{ path: HOPS, from: 7, to: 3 }]);
  await bench.restart();
  await bench.clock.advance(MINUTE);
  bench.gateway.write(lora(bench.gateway, { hopLimit: 3 }));
  await bench.run(bench.agent.recheck());
  expect([reportsOf(bench, "drift"), bench.gateway.stats.writes]).toEqual([["gw changes", "gw in-sync"], 2]);
  await expect(bench.agent.recheck(["gx"])).rejects.toThrow('This agent has no node "gx"');
});

test("corrects the gateway through its own link, a cabled node and one over the air, and notes the commit", async () => {
  const router = { config: { device: { role: "ROUTER" } } };
  const bench = await start({
    peers: { shed: {}, ridge: {} },
    nodes: { gw: router, shed: hops(4, { connect: "tcp://shed.invalid" }), ridge: hops(5) },
    options: { findCommit: async () => "abc123" },
  });
  await bench.until(() => bench.agent.status().appliedCommit);
  expect(reportsOf(bench, "apply").sort()).toEqual(["gw applied", "ridge applied", "shed applied"]);
  const { gw, shed, ridge } = bench.radios;
  expect([
    valueOn(gw, "config.device.role", "flash"),
    valueOn(shed, HOPS, "flash"),
    valueOn(ridge, HOPS, "flash"),
  ]).toEqual(["ROUTER", 4, 5]);
  expect([bench.agent.status().appliedCommit, gw.stats.reboots, bench.agent.hub.link.contested]).toEqual([
    "abc123",
    1,
    false,
  ]);
});

test("radios from the factory are provisioned together, one as the other's admin", async () => {
  const fresh = {
    region: Region.UNSET,
    admins: [],
    configure: ({ config }) => Object.assign(config.security, NO_KEYS),
  };
  const config = { lora: { region: "US" } };
  const nodes = { gw: { config }, shed: { config, connect: "tcp://shed.invalid", admins: ["gw"] } };
  const bench = await start({ gateway: fresh, peers: { shed: fresh }, nodes });
  await bench.until(() => reportsOf(bench, "apply").length === 2, MINUTE);
  expect(bench.radios.shed.device.flash.config.security.adminKey).toEqual([bench.gateway.publicKey]);
  expect(bench.events.find(({ type }) => type === "apply").report.changes).toContainEqual(
    expect.objectContaining({ to: "generated" }),
  );
});

test("checks soon after the gateway restarts, and after a client writes to it", async () => {
  const bench = await start({ nodes: { gw: hops(3) } });
  await bench.clock.advance(MINUTE);
  bench.gateway.write(lora(bench.gateway, { hopLimit: 7 }));
  bench.gateway.powerCycle();
  await bench.until(() => reportsOf(bench, "apply").length === 1, 20_000);
  await bench.clock.advance(MINUTE);
  (await seatAt(bench)).send(adminPacket(bench.gateway.nodeNumber, lora(bench.gateway, { hopLimit: 6 })));
  await bench.until(() => reportsOf(bench, "apply").length === 2, 30_000);
  expect(valueOn(bench.gateway, HOPS)).toBe(3);
});

test("a node over the air is asked once a day, whatever reloads and restarts, and again when it has rebooted", async () => {
  const bench = await start({ agent: { checks: { every: "1d" } }, peers: { ridge: {} }, nodes: { ridge: hops(3) } });
  const { ridge } = bench.radios;
  await bench.clock.advance(10 * MINUTE);
  const once = ridge.stats.adminMessages;
  await bench.restart();
  await bench.agent.reload();
  await bench.clock.advance(20 * MINUTE);
  expect([once > 0, ridge.stats.adminMessages]).toEqual([true, once]);
  await bench.clock.advance(HOUR);
  const twice = ridge.stats.adminMessages;
  sayTelemetry(ridge);
  await bench.clock.advance(22 * HOUR);
  expect(ridge.stats.adminMessages).toBe(twice);

  ridge.write(lora(ridge, { hopLimit: 7 }));
  ridge.powerCycle();
  await bench.clock.advance(MINUTE);
  sayTelemetry(ridge);
  await bench.until(() => reportsOf(bench, "apply").length === 1, 5 * MINUTE);
  ridge.write(lora(ridge, { hopLimit: 7 }));
  await bench.clock.advance(23 * HOUR);
  expect(valueOn(ridge, HOPS)).toBe(7);
  await bench.until(() => valueOn(ridge, HOPS) === 3, 2 * HOUR);
});

test("gives up on a value that will not stay, also across restarts, and still corrects the others", async () => {
  const faults = ({ case: kind, value }) =>
    kind === "setConfig" && value.payloadVariant.case === "device" ? "ignore-write" : undefined;
  const gw = (role) => ({ gw: { config: { device: { role }, lora: { hop_limit: 3 } } } });
  const bench = await start({
    gateway: { faults, configure: ({ config }) => (config.lora.codingRate = 5) },
    nodes: gw("ROUTER"),
  });
  await bench.clock.advance(HOUR);
  await bench.restart();
  await bench.clock.advance(HOUR);
  expect(reportsOf(bench, "apply")).toEqual(["gw failed", "gw failed", "gw failed"]);
  expect(bench.gateway.stats.reboots).toBe(3);
  expect(stateOf(bench, "gw").held).toContain("config.device.role, which did not stay after 3 corrections");

  bench.gateway.write(lora(bench.gateway, { hopLimit: 7 }));
  await bench.clock.advance(HOUR);
  expect([valueOn(bench.gateway, HOPS), bench.gateway.stats.reboots, stateOf(bench, "gw").report.status]).toEqual([
    3,
    3,
    "changes",
  ]);

  bench.gateway.faults = undefined;
  await bench.reload({ agent: { drift: "correct" }, nodes: gw("TRACKER") });
  await bench.until(() => reportsOf(bench, "apply").length === 5, MINUTE);
  expect(valueOn(bench.gateway, "config.device.role")).toBe("TRACKER");
});

test("gives up on a value that somebody keeps changing back, and starts anew once it has stayed a day", async () => {
  const bench = await start({ agent: { checks: { max_tries: 2, every: "50m" } }, nodes: { gw: hops(3) } });
  const change = async (hopLimit, ms) => {
    bench.gateway.write(lora(bench.gateway, { hopLimit }));
    await bench.clock.advance(ms);
    return valueOn(bench.gateway, HOPS);
  };
  const outcomes = [
    await change(7, HOUR),
    await change(7, HOUR),
    await change(7, HOUR),
    await change(3, 25 * HOUR),
    await change(7, HOUR),
  ];
  expect(outcomes).toEqual([3, 3, 7, 3, 3]);
});

test("never performs a lock-out", async () => {
  const gw = { connect: "serial://auto", config: { security: { serial_enabled: false } } };
  const bench = await start({ nodes: { gw } });
  await bench.clock.advance(HOUR);
  expect(stateOf(bench, "gw")).toMatchObject({
    report: { status: "changes" },
    held: expect.stringContaining("serial console"),
  });
  expect(bench.gateway.stats.writes).toBe(0);
});

test("never performs a cutover, nor moves a relay on a cable ahead of it", async () => {
  const fast = { config: { lora: { modem_preset: "MEDIUM_FAST" } } };
  const nodes = { gw: fast, shed: { ...fast, connect: "tcp://shed.invalid" }, ridge: fast };
  const bench = await start({ peers: { shed: {}, ridge: {} }, nodes });
  await bench.clock.advance(HOUR);
  expect(bench.agent.status().nodes.map(({ held }) => held)).toEqual(
    Array(3).fill(expect.stringContaining("This is a cutover")),
  );
  expect(Object.values(bench.radios).map(({ stats }) => stats.writes)).toEqual([0, 0, 0]);
});

test("brings a stray cabled node back to the gateway's settings", async () => {
  const shed = { connect: "tcp://shed.invalid", config: { lora: { modem_preset: "LONG_FAST" } } };
  const bench = await start({ peers: { shed: { preset: Preset.SHORT_FAST }, ridge: {} }, nodes: { shed } });
  await bench.until(() => reportsOf(bench, "apply").includes("shed applied"), MINUTE);
});

test("waits for the maintenance window", async () => {
  const bench = await start({
    agent: { maintenance_window: { from: "15:07", to: "15:10", timezone: "Europe/Zurich" } },
    nodes: { gw: hops(5) },
  });
  await bench.clock.advance(HOUR);
  expect(stateOf(bench, "gw").held).toBe("It waits for the maintenance window, 15:07 to 15:10 Europe/Zurich.");
  const { at } = await bench.until(() => bench.events.find(({ type }) => type === "apply"), 2 * HOUR);
  expect(new Date(at).toISOString()).toMatch(/T14:0[78]/);
});

test("a node that is switched on later is provisioned, and a gateway that is away is reported", async () => {
  const bench = await start({ peers: { shed: {} }, nodes: { shed: hops(5, { connect: "serial:///dev/shed" }) } });
  await bench.clock.advance(MINUTE);
  bench.radios.shed.write(lora(bench.radios.shed, { hopLimit: 1 }));
  for (const radio of Object.values(bench.radios)) radio.powerOff();
  await bench.clock.advance(HOUR);
  expect(reportsOf(bench, "drift").slice(1)).toEqual(["gw unreachable", "shed unreachable"]);
  bench.radios.shed.powerCycle();
  await bench.until(() => valueOn(bench.radios.shed, HOPS) === 5, MINUTE);
});

test("keeps away from a node that an apply has locked", async () => {
  const bench = await start({ nodes: { gw: hops(3) } });
  await bench.clock.advance(MINUTE);
  const release = bench.agent.context.state.lock("gw");
  bench.gateway.write(lora(bench.gateway, { hopLimit: 7 }));
  await bench.clock.advance(20 * MINUTE);
  expect([valueOn(bench.gateway, HOPS), reportsOf(bench, "drift")]).toEqual([7, []]);
  release();
  await bench.until(() => valueOn(bench.gateway, HOPS) === 3, 10_000);
});

test("a missing secret fails its own node only", async () => {
  const shed = { connect: "tcp://shed.invalid", config: { network: { wifi_psk: { env: "UNSET" } } } };
  const bench = await start({ peers: { shed: {} }, nodes: { gw: hops(5), shed } });
  await bench.clock.advance(MINUTE);
  expect(stateOf(bench, "shed").report).toMatchObject({ status: "failed", errors: [expect.stringContaining("UNSET")] });
  expect(valueOn(bench.gateway, HOPS)).toBe(5);
});

test("stopping waits for a correction that is under way", async () => {
  const bench = await start({ nodes: { gw: { config: { device: { role: "ROUTER" } } } } });
  await bench.until(() => bench.gateway.device.inTransaction);
  await bench.stop();
  expect([reportsOf(bench, "apply"), readJournal(bench.agent.context.state)]).toEqual([["gw applied"], []]);
});

test("each site takes only its own nodes", async () => {
  const agent = [{ node: "gw", drift: "correct", http: false }, { node: "far" }];
  const bench = await agentOnMesh({
    services: ["drift"],
    agent,
    peers: { far: {} },
    nodes: { gw: hops(5), far: hops(5, { connect: "tcp://far.invalid" }) },
  });
  await bench.clock.advance(HOUR);
  expect([bench.agent.status().nodes.map(({ name }) => name), valueOn(bench.radios.far, HOPS)]).toEqual([["gw"], 3]);
});
