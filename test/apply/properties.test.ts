import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { boot } from "../../src/firmware/boot.ts";
import { FIELDS, fieldOf } from "../../src/firmware/fields.ts";
import { isInSync, isSame } from "../../src/firmware/in-sync.ts";
import { maskedValue } from "../../src/firmware/present.ts";
import { WRITE_ORDER } from "../../src/firmware/rehearse.ts";
import { overlayWrite } from "../../src/firmware/units.ts";
import { applyWrite } from "../../src/firmware/write.ts";
import { anyNode } from "../helpers/arbitrary.ts";
import { oneRadio } from "../helpers/bench.ts";
import { fuzz } from "../helpers/fuzz.ts";

const RUNS = fuzz(150).numRuns;
const TIMEOUT = RUNS * 1000;
const ALLOW = { allowLockout: true };
const VERSIONS = fc.constantFrom(2_007_026, 2_007_026, 2_007_026, 2_007_015, 2_006_011, 2_005_020);

/** A radio that earlier manifests have left in some state. */
async function usedRadio(version, past) {
  const bench = oneRadio({ version });
  for (const node of past) await bench.apply(node, ALLOW);
  await bench.powerCycle();
  return bench;
}

test(
  "apply converges, changes only what the plan announced, and reboots as often as it said",
  async () => {
    let applied = 0;
    const property = fc.asyncProperty(
      VERSIONS,
      fc.array(anyNode(), { maxLength: 2 }),
      anyNode(),
      async (version, past, node) => {
        const { radio, plan, apply, clock, powerCycle } = await usedRadio(version, past);
        const [before, stats] = [radio.device.ram, { ...radio.stats }];
        const planned = await plan(node, ALLOW);
        const report = await apply(node, ALLOW);
        await clock.advance(30_000);
        if (planned.status !== "changes")
          return expect([report.status, radio.stats.writes]).toEqual([planned.status, stats.writes]);

        applied++;
        expect(report).toMatchObject({
          status: "applied",
          errors: [],
          writes: planned.writes,
          reboots: planned.reboots,
        });
        expect([radio.stats.reboots - stats.reboots, radio.stats.crashes]).toEqual([planned.reboots, 0]);
        expect(planned.reboots).toBeLessThanOrEqual(1);
        const after = radio.device.ram;
        // A ringtone comes and goes with its module, and the peers are read only when they are declared.
        const compared = FIELDS.filter(
          ({ path }) => !["ringtone", "favorites", "ignored"].includes(path) || path in node,
        );
        const actual = compared.filter((field) => !isSame(field, field.read(before), field.read(after)));
        const announced = planned.changes.filter(({ path }) => compared.includes(fieldOf(path)));
        expect(announced.map(({ path }) => path)).toEqual(actual.map(({ path }) => path));
        for (const { path, from, to } of announced) {
          const field = fieldOf(path);
          expect(from).toEqual(maskedValue(field, field.read(before)));
          if (!["generated", "changed"].includes(to)) expect(to).toEqual(maskedValue(field, field.read(after)));
        }
        expect(await plan(node, ALLOW)).toMatchObject({ status: "in-sync", changes: [] });
        await powerCycle();
        expect(await plan(node, ALLOW)).toMatchObject({ status: "in-sync", changes: [] });
      },
    );
    await fc.assert(property, fuzz(150));
    expect(applied).toBeGreaterThan(RUNS / 2);
  },
  TIMEOUT,
);

/** Whether some sequence of writes, outside a transaction, reaches the values for good with no reboot. */
function canAvoidReboot(device, desired, depth) {
  const { version } = device.build;
  const holds = ({ ram }) => [...desired].every(([path, value]) => isInSync(fieldOf(path), value, ram, version));
  if (holds(device) && holds(boot(device).device)) return true;
  return (
    depth > 0 &&
    WRITE_ORDER.some((unit) => {
      const request = overlayWrite(unit, desired, device.ram, version);
      const outcome = request && applyWrite(device, request);
      return outcome && outcome.rebootIn === undefined && canAvoidReboot(outcome.device, desired, depth - 1);
    })
  );
}

test(
  "on small cases no order of writes needs fewer reboots",
  async () => {
    const seen = [0, 0];
    const small = anyNode({ entangled: 3, plain: 0 }).filter(
      (node) => !(node.channels || node.favorites || node.ignored || node.ringtone),
    );
    const property = fc.asyncProperty(fc.array(anyNode(), { maxLength: 1 }), small, async (past, node) => {
      const { radio, plan, contextFor, wrap } = await usedRadio(2_007_026, past);
      const { status, reboots } = await plan(node, ALLOW);
      if (status !== "changes") return;
      const values = contextFor(wrap(node)).fleet.nodes.get("a").values;
      const desired = new Map([...values].map(([path, { value, admins }]) => [path, value ?? admins]));
      seen[reboots]++;
      expect(reboots).toBe(canAvoidReboot(radio.device, desired, 5) ? 0 : 1);
    });
    await fc.assert(property, fuzz(150));
    expect(Math.min(...seen)).toBeGreaterThan(RUNS / 15);
  },
  TIMEOUT,
);
