import { describe, expect, test } from "bun:test";
import { applyFleet } from "../../src/apply/apply-fleet.ts";
import { readHistory } from "../../src/apply/history.ts";
import { planFleet } from "../../src/apply/plan-fleet.ts";
import { nodeAtSnapshot } from "../../src/apply/rollback.ts";
import { listSnapshots } from "../../src/apply/snapshot.ts";
import { VirtualRadio } from "../../src/sim/virtual-radio.ts";
import { VirtualClock } from "../../src/support/virtual-clock.ts";
import { benchOf, oneRadio, valueOn, valuesOn } from "../helpers/bench.ts";
import { meshBench, statusesOf } from "../helpers/mesh-bench.ts";
import { GROWN, ROUTER } from "../helpers/scenarios.ts";

const ignoring = (section) => (request) =>
  request.value?.payloadVariant?.case === section ? "ignore-write" : undefined;

function row(names, overrides) {
  const clock = new VirtualClock();
  const radios = Object.fromEntries(
    [...names].map((name, index) => [name, new VirtualRadio({ clock, nodeNumber: index + 1 })]),
  );
  const manifest = {
    nodes: Object.fromEntries(
      [...names].map((name) => [name, { connect: `tcp://${name}`, config: { display: { screen_on_secs: 5 } } }]),
    ),
  };
  return { ...benchOf(clock, radios, overrides), manifest };
}

test("nodes run at once, and a dead one does not stop the rest", async () => {
  const timeOf = async (names, overrides) => {
    const { radios, apply, manifest, clock } = row(names, overrides);
    radios.a.powerOff();
    const statuses = Object.values(statusesOf(await apply(manifest)));
    expect(statuses).toEqual(["unreachable", ...Array(names.length - 1).fill("applied")]);
    return clock.now();
  };
  const one = await timeOf("ab");
  expect([await timeOf("abcde"), await timeOf("abcde", { parallel: 1 })]).toEqual([one, 4 * one]);
});

test("an acknowledged write that did not hold is reported, value by value", async () => {
  const { apply } = oneRadio({ faults: ignoring("display") });
  expect(await apply(ROUTER)).toMatchObject({
    status: "failed",
    mismatches: [{ path: "config.display.screen_on_secs", expected: 30, actual: 1 }],
  });
});

test("so is a change that nobody announced", async () => {
  const { radio, apply } = oneRadio();
  radio.faults = (request) => {
    if (request.case === "commitEditSettings")
      radio.write({ case: "setOwner", value: { ...radio.device.ram.owner, shortName: "ODD" } });
  };
  expect((await apply({ config: { display: { screen_on_secs: 5 } } })).mismatches).toEqual([
    { path: "owner.short_name", expected: "3301", actual: "ODD" },
  ]);
});

test("a refused write throws the whole transaction away", async () => {
  const { radio, apply } = oneRadio({ faults: (request) => (request.case === "setChannel" ? "refuse" : undefined) });
  const before = valuesOn(radio);
  expect((await apply(ROUTER)).errors).toEqual([expect.stringContaining("refused setChannel 0")]);
  expect([valuesOn(radio), radio.device.inTransaction]).toEqual([before, false]);
});

test("a radio that changes while the plan is being read is not written to", async () => {
  const { radio, contextFor, wrap, clock } = oneRadio();
  const context = contextFor(wrap(ROUTER));
  const plan = await clock.run(planFleet(context, [...context.fleet.nodes.values()]));
  expect(radio.port.client).toBeUndefined();
  radio.write({
    case: "setChannel",
    value: { ...radio.device.ram.channels[0], settings: { ...radio.device.ram.channels[0].settings, name: "New" } },
  });
  expect((await clock.run(applyFleet(plan))).nodes[0].errors).toEqual([
    expect.stringContaining("changed since the plan"),
  ]);
  expect(radio.stats.writes).toBe(1);
});

test("one radio is not taken for two nodes", async () => {
  const { radios, apply, manifest } = row("ab", { parallel: 1 });
  radios.b = radios.a;
  expect([statusesOf(await apply(manifest)), radios.a.stats.writes]).toEqual([{ a: "failed", b: "failed" }, 0]);
});

test.each([
  [{ canary: 1 }, "a", ["failed", "skipped", "skipped", "skipped"]],
  [{ canary: 1 }, "b", ["applied", "failed", "applied", "applied"]],
  [{ maxFailures: 1 }, "b", ["applied", "failed", "skipped", "skipped"]],
  [{ maxFailures: 2 }, "a", ["failed", "applied", "applied", "applied"]],
  [{ maxFailures: 0 }, "a", ["failed", "skipped", "skipped", "skipped"]],
])("%j with %s failing", async (options, bad, expected) => {
  const { radios, apply, manifest } = row("abcd");
  radios[bad].faults = ignoring("display");
  expect(Object.values(statusesOf(await apply(manifest, options)))).toEqual(expected);
  expect(Object.values(radios).map(({ stats }) => stats.writes === 0)).toEqual(
    expected.map((status) => status === "skipped"),
  );
});

describe("rollback", () => {
  async function rollBack({ contextFor, clock }, manifest, name, snapshot) {
    const context = contextFor(manifest);
    const plan = await clock.run(
      planFleet(context, [nodeAtSnapshot(context, context.fleet.nodes.get(name), snapshot)]),
    );
    return (await clock.run(applyFleet(plan, { isRollback: true }))).nodes[0];
  }
  const withoutKeys = ({
    "config.security.private_key": _,
    "config.security.public_key": __,
    "config.lora.coding_rate": ___,
    ...rest
  }) => rest;

  test("goes back to any snapshot, side effects included, and keeps a new identity", async () => {
    const bench = oneRadio();
    const { radio, apply, wrap, state } = bench;
    const fresh = valuesOn(radio);
    await apply(ROUTER);
    const router = valuesOn(radio);
    await apply({ ...GROWN, location: { lat: 1, lon: 2 } });
    expect(await rollBack(bench, wrap({}), "a")).toMatchObject({ status: "applied", reboots: 0 });
    expect(valuesOn(radio)).toEqual(router);

    expect(await rollBack(bench, wrap({}), "a", "1")).toMatchObject({ status: "applied", reboots: 1 });
    expect(withoutKeys(valuesOn(radio))).toEqual(withoutKeys(fresh));
    expect(valueOn(radio, "config.security.private_key")).toBe(router["config.security.private_key"]);
    expect(readHistory(state).map(({ outcome }) => outcome)).toEqual([
      "applied",
      "applied",
      "rolled-back",
      "rolled-back",
    ]);
  });

  test("over the air, also what the firmware changed in sections that are not managed", async () => {
    const bench = meshBench({ rings: [1] });
    const before = valuesOn(bench.radios.a0);
    await bench.apply(bench.manifest({ nodes: { a0: { config: { device: { role: "ROUTER" } } } } }));
    expect((await rollBack(bench, bench.manifest(), "a0")).errors).toEqual([]);
    expect(valuesOn(bench.radios.a0)).toEqual({ ...before, favorites: ["!11223301"] });
  });

  test("on failure, while the node is reachable", async () => {
    const { radio, apply, state } = oneRadio({ faults: ignoring("mqtt") });
    await apply({ config: { lora: { region: "US" } } });
    const before = valuesOn(radio);
    const report = await apply(
      { owner: { short_name: "X" }, module_config: { mqtt: { root: "x" } } },
      { rollbackOnFailure: true },
    );
    expect(report).toMatchObject({
      status: "failed",
      mismatches: [{ path: "module_config.mqtt.root" }],
      notes: [expect.stringContaining("was rolled back")],
    });
    expect([valuesOn(radio), readHistory(state).at(-1).outcome]).toEqual([before, "rolled-back"]);
  });

  test("the last 20 snapshots are kept", async () => {
    const { apply, state } = oneRadio();
    for (let round = 0; round < 22; round++) await apply({ config: { device: { tzdef: `T${round}` } } });
    expect(listSnapshots(state, "a").map(Number)).toEqual(Array.from({ length: 20 }, (_, index) => index + 3));
  });
});
