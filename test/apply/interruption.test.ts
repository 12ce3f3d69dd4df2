import { describe, expect, test } from "bun:test";
import { readHistory } from "../../src/apply/history.ts";
import { readJournal } from "../../src/apply/journal.ts";
import { FAULTS } from "../../src/sim/faults.ts";
import { oneRadio, valueOn } from "../helpers/bench.ts";
import { killApplyAt } from "../helpers/kill.ts";
import { meshBench, NEW, nodeIn } from "../helpers/mesh-bench.ts";
import { ROUTER } from "../helpers/scenarios.ts";

const TIMEOUT = 120_000;
const NODE = {
  ...ROUTER,
  admins: [Buffer.alloc(32, 5).toString("base64")],
  location: { lat: 1, lon: 2 },
  canned_messages: "Hi",
};
const savedKey = (radio) => valueOn(radio, "config.security.private_key", "flash");

/** The rerun must leave the values on flash, and any identity that had reached flash. */
async function expectRecovery(bench, radio, manifest, label) {
  const key = savedKey(radio);
  const { status, errors } = (await bench.apply(manifest)).nodes.at(-1);
  expect({ label, errors, isDone: status === "applied" || status === "in-sync" }).toEqual({
    label,
    errors: [],
    isDone: true,
  });
  radio.powerCycle();
  await bench.clock.advance(60_000);
  expect([label, (await bench.plan(manifest)).nodes.at(-1)]).toMatchObject([label, { status: "in-sync", changes: [] }]);
  expect([label, savedKey(radio), readJournal(bench.state)]).toEqual([label, key || savedKey(radio), []]);
}

describe.each([
  ["a radio out of the box", {}],
  ["a radio with an identity", { config: { lora: { region: "US" } } }],
])("the first apply on %s", (_, past) => {
  async function prepared() {
    const bench = oneRadio();
    await bench.apply(past);
    return bench;
  }

  test.each(Object.keys(FAULTS))(
    "converges after %s at each message",
    async (fault) => {
      let ordinal = 1;
      for (; ; ordinal++) {
        const one = await prepared();
        const { radio } = one;
        const [key, start] = [savedKey(radio), radio.stats.adminMessages];
        radio.faults = (_, at) => (at === start + ordinal ? fault : undefined);
        const first = await one.apply(NODE);
        if (radio.stats.adminMessages < start + ordinal) break;
        radio.faults = undefined;
        if (fault === "hang") await one.powerCycle();
        // Success is never claimed for values that are not saved.
        if (first.status === "applied") expect(valueOn(radio, "module_config.mqtt.root", "flash")).toBe("msh/rescue");
        if (fault.startsWith("drop") || fault === "power-cut")
          expect([ordinal, first.status]).toEqual([ordinal, "applied"]);
        await expectRecovery(one.fleet, radio, one.wrap(NODE), `message ${ordinal}`);
        expect(savedKey(radio)).toBe(key || savedKey(radio));
      }
      expect(ordinal).toBeGreaterThan(30);
    },
    TIMEOUT,
  );

  test(
    "converges after the client is killed at each message",
    async () => {
      let [ordinal, warned] = [1, 0];
      for (; ; ordinal++) {
        const one = await prepared();
        const key = savedKey(one.radio);
        const next = await killApplyAt(one, one.wrap(NODE), ordinal);
        if (!next) break;
        await one.clock.advance(500);
        const [{ status, notes }] = (await next.plan(one.wrap(NODE))).nodes;
        if (one.radio.device.inTransaction) {
          warned++;
          expect({ status, notes }).toEqual({
            status: "changes",
            notes: expect.arrayContaining([expect.stringContaining("is unfinished")]),
          });
          expect(readHistory(next.state).at(-1).outcome).toBe("unfinished");
        }
        await expectRecovery(next, one.radio, one.wrap(NODE), `message ${ordinal}`);
        expect(savedKey(one.radio)).toBe(key || savedKey(one.radio));
      }
      expect(warned).toBeGreaterThan(25);
    },
    TIMEOUT,
  );
});

describe("over the air", () => {
  const ROLE = { nodes: { a0: { config: { device: { role: "ROUTER" }, display: { screen_on_secs: 30 } } } } };

  test.each(Object.keys(FAULTS))(
    "an apply converges after %s at each message",
    async (fault) => {
      let ordinal = 1;
      for (; ; ordinal++) {
        const bench = meshBench({ rings: [1] });
        const { a0 } = bench.radios;
        a0.faults = (_, at) => (at === ordinal ? fault : undefined);
        const first = nodeIn(await bench.apply(bench.manifest(ROLE)), "a0");
        if (a0.stats.adminMessages < ordinal) break;
        a0.faults = undefined;
        if (first.status === "applied")
          expect([ordinal, valueOn(a0, "config.display.screen_on_secs", "flash")]).toEqual([ordinal, 30]);
        if (fault === "hang") a0.powerCycle();
        await expectRecovery(bench, a0, bench.manifest(ROLE), `message ${ordinal}`);
      }
      expect(ordinal).toBeGreaterThan(15);
    },
    TIMEOUT,
  );

  test(
    "a cutover converges after the client is killed at each message",
    async () => {
      let ordinal = 1;
      for (; ; ordinal++) {
        const bench = meshBench();
        const next = await killApplyAt(bench, bench.manifest(NEW), ordinal);
        if (!next) break;
        await bench.clock.advance(30_000);
        const { nodes } = await next.apply(bench.manifest(NEW));
        expect([ordinal, nodes.flatMap(({ errors }) => errors), bench.notOn(NEW), readJournal(next.state)]).toEqual([
          ordinal,
          [],
          [],
          [],
        ]);
      }
      expect(ordinal).toBeGreaterThan(60);
    },
    TIMEOUT,
  );
});
