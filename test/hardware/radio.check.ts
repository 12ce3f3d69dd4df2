// Puts any radio through the apply scenarios and restores it: FLEET_TEST_RADIO=tcp://HOST bun run test:radio
// It changes the radio's region, so it transmits there. FLEET_TEST_REGION names one that is lawful where you are.
import { afterAll, beforeAll, expect, test } from "bun:test";
import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { withAccess } from "../../src/apply/accesses.ts";
import { createContext } from "../../src/apply/context.ts";
import { FIELDS } from "../../src/firmware/fields.ts";
import { maskedValue } from "../../src/firmware/present.ts";
import { loadFleet } from "../../src/manifest/load.ts";
import { fleet } from "../helpers/cli.ts";
import { manifestOf, SCENARIOS } from "../helpers/scenarios.ts";

const { FLEET_TEST_RADIO: address, FLEET_TEST_REGION: region = "EU_868" } = process.env;
if (!address)
  throw new Error("Set FLEET_TEST_RADIO to the address of a radio that may be changed, such as serial://auto.");
const TIMEOUT = 300_000;
// It is left in place: if the run is cut short, `fleet rollback a --snapshot 1 -f FILE` restores the radio.
const file = join(mkdtempSync(join(tmpdir(), "fleet-radio-")), "fleet.yaml");

async function run(...words) {
  const result = await fleet([...words, "--format", "json", "-f", file]);
  return result.out ? result.json().nodes[0] : result;
}

/** Everything on the radio, after a restart if asked. */
function readAll({ afterRestart = false } = {}) {
  const context = createContext(loadFleet(file));
  return withAccess(context, context.fleet.nodes.get("a"), async (access) => {
    if (afterRestart) await access.discard();
    const { settings, unread } = await access.read("everything");
    return Object.fromEntries(
      FIELDS.filter(({ path }) => !unread.has(path)).map((field) => [
        field.path,
        maskedValue(field, field.read(settings)),
      ]),
    );
  });
}

let original = {};
beforeAll(async () => {
  console.log(`The manifest and the snapshots are beside ${file}.`);
  writeFileSync(file, manifestOf({}, address));
  original = await readAll();
}, TIMEOUT);

test.each(SCENARIOS)(
  "%s",
  async (_, node, reboots) => {
    writeFileSync(file, manifestOf(node, address).replaceAll("EU_868", region));
    const planned = await run("plan");
    const applied = await run("apply", "--yes");
    expect(applied).toMatchObject({
      status: "applied",
      errors: [],
      mismatches: [],
      reboots: planned.reboots,
      writes: planned.writes,
    });
    if (!address.startsWith("ble:")) expect(applied.reboots).toBe(reboots);

    const values = await readAll();
    for (const { path, to } of planned.changes)
      if (!["generated", "changed"].includes(to)) expect([path, values[path]]).toEqual([path, to]);
    await readAll({ afterRestart: true });
    expect(await run("apply", "--yes")).toMatchObject({ status: "in-sync", writes: 0 });
  },
  TIMEOUT,
);

afterAll(async () => {
  expect(await run("rollback", "a", "--snapshot", "1", "--yes")).toMatchObject({ status: "applied", errors: [] });
  const restored = await readAll();
  // A radio keeps the key pair that its first region gave it, and turns a coding rate of 0 into 5.
  const differences = Object.keys(original).filter((path) => !Bun.deepEquals(original[path], restored[path]));
  expect(differences.filter((path) => original[path] || !/_key$|coding_rate$|^ringtone$/.test(path))).toEqual([]);
}, TIMEOUT);
