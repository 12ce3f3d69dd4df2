// Administers radios over the air, and judges each result by cable. The first is the gateway; all must be in range.
// FLEET_TEST_MESH=tcp://A,tcp://B,tcp://C bun run test:mesh
// It changes their region, so they transmit there. FLEET_TEST_REGION names one that is lawful where you are.
import { afterAll, expect, test } from "bun:test";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parse, stringify } from "yaml";
import { fleet } from "../helpers/cli.ts";

const { FLEET_TEST_MESH = "", FLEET_TEST_REGION: region = "US" } = process.env;
const addresses = FLEET_TEST_MESH.split(",");
if (addresses.length < 2)
  throw new Error("Set FLEET_TEST_MESH to the addresses of two or more radios that may be changed.");
const TIMEOUT = 1_800_000;
const folder = mkdtempSync(join(tmpdir(), "fleet-mesh-"));
const file = join(folder, "fleet.yaml");
console.log(`The manifest and the snapshots are beside ${file}.`);

const names = addresses.map((_, index) => (index === 0 ? "gw" : `n${index}`));
const team = { channels: ["Team"], config: { lora: { region, modem_preset: "SHORT_SLOW" } } };
const channels = { Team: { passphrase: "the first words of the team" }, Ops: { passphrase: "other words altogether" } };
const nodes = Object.fromEntries(
  names.map((name) => [
    name,
    { profiles: ["team"], owner: { long_name: name }, ...(name !== "gw" && { admins: ["gw"] }) },
  ]),
);

/** Runs a command with every node but the gateway on a cable, or over the air. */
async function run(way, ...words) {
  const ways = names.map((name, index) => [
    name,
    { ...nodes[name], ...(way === "cable" || index === 0 ? { connect: addresses[index] } : { via: "gw" }) },
  ]);
  writeFileSync(file, stringify({ version: 1, channels, profiles: { team }, nodes: Object.fromEntries(ways) }));
  const result = await fleet([...words, "--format", "json", "-f", file]);
  if (!result.out) throw new Error(result.err);
  return result.json().nodes;
}

const outcomes = (report) => report.map(({ name, status, errors }) => [name, status, errors]);
const all = (status) => names.map((name) => [name, status, []]);
const costs = (report) => report.map(({ name, reboots }) => [name, reboots]);

test(
  "fresh radios on cables take the gateway as their admin in one apply",
  async () => {
    expect(outcomes(await run("cable", "apply", "--yes", "--learn"))).toEqual(all("applied"));
    for (const [name, { id, public_key }] of Object.entries(parse(readFileSync(file, "utf8")).nodes))
      Object.assign(nodes[name], { id, public_key });
    expect(outcomes(await run("air", "plan"))).toEqual(all("in-sync"));
  },
  TIMEOUT,
);

test.each([
  [
    "a channel and the hop limit",
    0,
    () => [team.channels.push("Ops"), Object.assign(team.config.lora, { hop_limit: 4 })],
  ],
  [
    "a role, with a value that it overwrites",
    1,
    () => Object.assign(team.config, { device: { role: "ROUTER" }, display: { screen_on_secs: 30 } }),
  ],
  ["the passphrase", 0, () => Object.assign(channels.Team, { passphrase: "the second words of the team" })],
  ["a faster preset", 1, () => Object.assign(team.config.lora, { modem_preset: "SHORT_FAST" })],
])(
  "over the air: %s",
  async (_, reboots, edit) => {
    edit();
    const plan = join(folder, "plan.json");
    const planned = await run("air", "plan", "--out", plan);
    const applied = await run("air", "apply", "--plan", plan);
    expect(outcomes(applied)).toEqual(all("applied"));
    expect(costs(applied)).toEqual(costs(planned));
    expect(costs(applied)).toEqual(names.map((name) => [name, reboots]));
    expect(outcomes(await run("cable", "plan"))).toEqual(all("in-sync"));
  },
  TIMEOUT,
);

test(
  "a managed node is released over the air, and a rollback undoes a change",
  async () => {
    for (const is_managed of [true, false]) {
      nodes.n1.config = { security: { is_managed } };
      expect(outcomes(await run("air", "apply", "n1", "--yes"))).toEqual([["n1", "applied", []]]);
    }
    nodes.n1.owner.long_name = "A mistake";
    await run("air", "apply", "n1", "--yes");
    nodes.n1.owner.long_name = "n1";
    expect(outcomes(await run("air", "rollback", "n1", "--yes"))).toEqual([["n1", "applied", []]]);
    expect(outcomes(await run("cable", "plan"))).toEqual(all("in-sync"));
  },
  TIMEOUT,
);

test(
  "a node that has lost its admin says so",
  async () => {
    nodes.n1.admins = [];
    await run("cable", "apply", "n1", "--yes");
    expect((await run("air", "plan", "n1"))[0].errors).toEqual([expect.stringContaining("Not authorised")]);
  },
  TIMEOUT,
);

afterAll(async () => {
  for (const name of names)
    expect(outcomes(await run("cable", "rollback", name, "--snapshot", "1", "--yes"))).toEqual([[name, "applied", []]]);
}, TIMEOUT);
