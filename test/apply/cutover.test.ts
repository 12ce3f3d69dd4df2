import { expect, test } from "bun:test";
import { readJournal } from "../../src/apply/journal.ts";
import { valueOn } from "../helpers/bench.ts";
import { cutOver, cutOverNaively } from "../helpers/cutover-run.ts";
import { meshBench, NEW, nodeIn, OLD, statusesOf } from "../helpers/mesh-bench.ts";

const ALL_APPLIED = { gw: "applied", a0: "applied", b0: "applied", c0: "applied" };
const chain = (options) => meshBench({ rings: [1, 1, 1], ...options });
const isCommit = (request) => request.case === "commitEditSettings";

test("the plan names the cutover and its order, and nodes commit before their relays", async () => {
  const { radios, plan, apply, manifest, notOn } = chain();
  expect((await plan(manifest(NEW))).notes).toEqual([
    expect.stringMatching(/^Cutover: .*LongFast.*MediumFast.*: c0, b0, a0, gw\./),
  ]);
  const events = [];
  for (const [name, radio] of Object.entries(radios)) {
    radio.faults = (request) => void events.push(isCommit(request) ? `commit ${name}` : request.case);
  }
  expect(statusesOf(await apply(manifest(NEW)))).toEqual(ALL_APPLIED);
  expect([...new Set(events.filter((event) => event.startsWith("commit")))]).toEqual(
    ["c0", "b0", "a0", "gw"].map((name) => `commit ${name}`),
  );
  expect(events.slice(0, events.indexOf("commit c0")).filter((event) => event === "setChannel")).toHaveLength(3);
  expect([notOn(NEW), Object.values(radios).map(({ stats }) => stats.reboots)]).toEqual([[], [1, 1, 1, 1]]);
});

test.each([
  ["the passphrase", { passphrase: NEW.passphrase }, 0],
  ["the primary channel's name", { name: "Crew" }, 0],
  ["the frequency slot", { lora: { channel_num: 7 } }, 1],
  ["the region", { lora: { region: "TW" } }, 1],
  [
    "the passphrase, with a change that reboots",
    { passphrase: NEW.passphrase, profile: { owner: { is_unmessagable: true } } },
    1,
  ],
])("changing %s is one apply", async (_, change, reboots) => {
  const { radios, plan, apply, manifest, clock } = chain({ loss: 0.05 });
  const report = await apply(manifest(change));
  expect([statusesOf(report), report.notes.length]).toEqual([ALL_APPLIED, 1]);
  expect(Object.values(radios).map(({ stats }) => stats.reboots)).toEqual(Array(4).fill(reboots));
  for (const radio of Object.values(radios)) radio.powerCycle();
  await clock.advance(60_000);
  expect(new Set(Object.values(statusesOf(await plan(manifest(change)))))).toEqual(new Set(["in-sync"]));
});

test.each([
  ["is unreachable", ({ radios }) => radios.c0.powerOff(), NEW, {}, "c0 (unreachable)"],
  ["is not selected", () => {}, NEW, { nodes: ["gw", "a0", "b0"] }, "c0 (not selected)"],
  [
    "declares other settings",
    () => {},
    { ...NEW, nodes: { c0: { config: { lora: { modem_preset: "LONG_FAST" } } } } },
    {},
    "c0 (its declared",
  ],
  [
    "would move alone",
    () => {},
    { nodes: { c0: { config: { lora: { modem_preset: "SHORT_FAST" } } } } },
    {},
    "c0 (its declared",
  ],
])("a cutover is refused before any write when a node %s", async (_, prepare, change, options, stray) => {
  const bench = chain();
  prepare(bench);
  const { nodes } = await bench.apply(bench.manifest(change), options);
  expect(nodes.flatMap(({ errors }) => errors)).toContainEqual(expect.stringContaining(`would leave behind ${stray}`));
  expect(bench.mesh.radios.map(({ stats }) => stats.writes)).toEqual([0, 0, 0, 0]);
});

test("with --allow-lockout the rest move without a dead node", async () => {
  const { radios, apply, manifest, notOn } = chain();
  radios.c0.powerOff();
  expect(statusesOf(await apply(manifest(NEW), { allowLockout: true }))).toEqual({ ...ALL_APPLIED, c0: "unreachable" });
  expect(notOn(NEW)).toEqual(["c0"]);
});

test("when a node cannot be staged, the others are put back and nothing moves", async () => {
  const { radios, apply, manifest, notOn, mesh, state } = chain();
  radios.a0.faults = (request) => (request.case === "setChannel" ? "ignore-write" : undefined);
  expect(nodeIn(await apply(manifest(NEW)), "c0").errors).toEqual([
    expect.stringContaining("called off before any node moved, because a0"),
  ]);
  expect([notOn(OLD), readJournal(state)]).toEqual([[], []]);
  expect(mesh.radios.map((radio) => [radio.device.inTransaction, valueOn(radio, "config.lora.modem_preset")])).toEqual(
    Array(4).fill([false, "LONG_FAST"]),
  );
});

/** Makes a node deaf from its commit on, until the gateway has restarted so often. */
function missCommit({ radios }, name, untilReboots) {
  let isDeaf = false;
  radios[name].faults = (request) => {
    isDeaf ||= isCommit(request);
    return isDeaf && radios.gw.stats.reboots < untilReboots ? "drop-request" : undefined;
  };
}

test("a straggler behind relays is fetched, by taking those back for it", async () => {
  const bench = chain();
  missCommit(bench, "c0", 1);
  const report = await bench.apply(bench.manifest(NEW));
  expect([statusesOf(report), bench.notOn(NEW), readJournal(bench.state)]).toEqual([ALL_APPLIED, [], []]);
  expect(nodeIn(report, "a0").reboots).toBe(bench.radios.a0.stats.reboots);
});

test("a node that stays behind is named with the way to recover it, and the next apply fetches it", async () => {
  const bench = chain();
  missCommit(bench, "c0", Number.POSITIVE_INFINITY);
  const report = await bench.apply(bench.manifest(NEW));
  expect([statusesOf(report), bench.notOn(NEW)]).toEqual([{ ...ALL_APPLIED, c0: "failed" }, ["c0"]]);
  expect(nodeIn(report, "c0").errors).toEqual([expect.stringMatching(/^Left behind.*fleet apply c0 --connect URL/)]);

  bench.radios.c0.faults = undefined;
  bench.radios.c0.powerCycle();
  expect(nodeIn(await bench.apply(bench.manifest(NEW)), "c0")).toMatchObject({ status: "applied", errors: [] });
  expect([bench.notOn(NEW), readJournal(bench.state)]).toEqual([[], []]);
});

test("a node that is still heard over UDP after it has moved restarts only once", async () => {
  const { apply, manifest, radios, notOn } = meshBench({ rings: [1], medium: "udp" });
  const report = await apply(manifest({ preset: NEW.preset }));
  expect([nodeIn(report, "a0").status, radios.a0.stats.reboots, notOn({ preset: NEW.preset })]).toEqual([
    "applied",
    1,
    [],
  ]);
});

test("a relay on a cable waits for the nodes behind it", async () => {
  const { apply, manifest, notOn } = chain();
  const report = await apply(manifest({ ...NEW, nodes: { a0: { via: undefined, connect: "tcp://a0" } } }));
  expect([statusesOf(report), notOn(NEW)]).toEqual([ALL_APPLIED, []]);
});

test.each([
  ["SHORT_FAST", -15, "-7.5 dB"],
  // The same spreading factor, on twice the bandwidth.
  ["LONG_TURBO", -15, "-14.5 dB"],
])("a move to %s is refused when a relay is heard at %d dB", async (preset, snr, needed) => {
  const { radios, mesh, apply, manifest, notOn } = chain();
  mesh.link(radios.a0, radios.b0, { snr });
  const report = await apply(manifest({ preset }));
  const refusal = expect.stringContaining(`at ${snr} dB, and the new settings need ${needed}`);
  for (const name of ["b0", "c0"]) expect(nodeIn(report, name).errors).toContainEqual(refusal);
  expect(nodeIn(report, "a0").errors).not.toContainEqual(refusal);
  expect(notOn({})).toEqual([]);
});

test.each([
  ["the gateway", { gw: { config: { security: { serial_enabled: false } } } }],
  ["a node over the air", { b0: { admins: [] } }],
  [
    "a relay on a cable",
    { a0: { via: undefined, connect: "serial:///dev/a0", config: { security: { serial_enabled: false } } } },
  ],
])("no node moves when %s is refused for another change", async (_, nodes) => {
  const { apply, manifest, notOn } = chain();
  const report = await apply(manifest({ ...NEW, nodes }));
  expect([Object.values(statusesOf(report)), notOn({})]).toEqual([Array(4).fill("failed"), []]);
});

test("a relay on a cable may not leave the air alone", async () => {
  const { apply, manifest, notOn } = chain();
  const a0 = { via: undefined, connect: "tcp://a0", config: { lora: { modem_preset: "SHORT_FAST" } } };
  const report = await apply(manifest({ nodes: { a0 } }));
  expect([nodeIn(report, "a0").errors, notOn({})]).toEqual([[expect.stringContaining("b0, c0 may be reached")], []]);
});

test("a marginal link is a note, and a slower preset measures nothing", async () => {
  const { radios, mesh, plan, manifest } = chain();
  mesh.link(radios.gw, radios.a0, { snr: -11 });
  const marginal = expect.stringContaining("marginal link");
  expect(nodeIn(await plan(manifest(NEW)), "a0")).toMatchObject({
    errors: [],
    notes: expect.arrayContaining([marginal]),
  });
  mesh.link(radios.gw, radios.a0, { snr: -17 });
  expect(nodeIn(await plan(manifest({ preset: "LONG_SLOW" })), "a0")).toMatchObject({
    errors: [],
    notes: expect.not.arrayContaining([marginal]),
  });
});

test.each([1, 2, 3])(
  "30 nodes over 3 hops at a loss of one in ten, seed %d",
  async (seed) => {
    expect(await cutOver(seed, 0.1)).toMatchObject({ stranded: [], unverified: [], calledOff: false });
  },
  60_000,
);

test("the naive order strands nodes on that mesh", async () => {
  expect((await cutOverNaively(1, 0)).stranded.length).toBeGreaterThan(0);
}, 60_000);
