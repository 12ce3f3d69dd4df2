import { expect, test } from "bun:test";
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { valueOn } from "../helpers/bench.ts";
import { FLEET, fleet, manifestWith, radioOnPort, spawnFleet } from "../helpers/cli.ts";

const TIMEOUT = 60_000;
const env = { WIFI: "very secret words", PHRASE: "an equally secret phrase" };

async function setUp(options) {
  const { radio, url } = await radioOnPort(options);
  const folder = manifestWith(`
channels: { Team: { passphrase: { env: PHRASE } } }
nodes:
  gateway:
    connect: ${url}
    tags: [camp]
    channels: [Team]
    owner: { long_name: Base }
    config: { lora: { region: US }, network: { wifi_psk: { env: WIFI } } }
  spare: { owner: { long_name: Spare } }
`);
  const run = (words, more) => fleet([...words.split(" "), "-f", folder], { env, ...more });
  return { radio, url, folder, run, state: join(folder, "../.fleet") };
}

test(
  "plan, apply and plan again, with their exit codes",
  async () => {
    const { run, radio, state } = await setUp();
    const planned = await run("plan --detailed-exitcode");
    expect(planned.code).toBe(2);
    expect(planned.out).toMatch(
      /^~ gateway +!11223301 +tcp:\S+ +4 writes, 1 reboot\n +owner.long_name +"Meshtastic 3301" → "Base"\n/,
    );
    expect(planned.out).toMatch(/config.network.wifi_psk +changed\n/);
    expect(planned.out).toEndWith("Plan: 1 to change, 1 skipped. 1 reboot.\n");
    expect([(await run("plan")).code, radio.stats.writes, existsSync(state)]).toEqual([0, 0, false]);

    const applied = await run("apply --yes --format json --debug");
    expect(applied.code).toBe(0);
    expect(applied.json()).toMatchObject({
      version: 1,
      nodes: [{ name: "gateway", id: "!11223301", status: "applied", reboots: 1 }, { status: "skipped" }],
    });
    for (const layer of ["link", "wire", "handshake", "admin"]) expect(applied.err).toContain(` gateway ${layer}: `);
    const key = valueOn(radio, "config.security.private_key");
    const history = readFileSync(join(state, "history.jsonl"), "utf8");
    for (const secret of [env.WIFI, env.PHRASE, key, valueOn(radio, "channels[0].psk")])
      expect(applied.out + applied.err + planned.out + history).not.toContain(secret);
    expect([statSync(state).mode & 0o777, statSync(join(state, "snapshots/gateway/000001.json")).mode & 0o777]).toEqual(
      [0o700, 0o600],
    );

    expect(await run("plan --tag camp --detailed-exitcode")).toMatchObject({
      code: 0,
      out: expect.stringContaining("Plan: 1 in sync."),
    });
    expect((await run("apply")).code).toBe(0);
    expect((await run("history")).out).toMatch(/gateway +!11223301 +applied +\d+ +1 +1 +-\n$/);
    expect((await run("rollback gateway -y")).code).toBe(0);
    expect(valueOn(radio, "owner.long_name")).toBe("Meshtastic 3301");
  },
  TIMEOUT,
);

test.each([
  [undefined, "Add --yes"],
  [["n"], "Nothing was written"],
  [[""], "Nothing was written"],
])("without a yes nothing is written: %j", async (answers, words) => {
  const { run, radio } = await setUp();
  expect(await run("apply", { answers })).toMatchObject({
    code: 1,
    out: expect.stringContaining("Plan: "),
    err: expect.stringContaining(words),
  });
  expect(radio.stats.writes).toBe(0);
});

test(
  "while it asks, no link is open and no other apply or plan may start; then it shows progress",
  async () => {
    const { run, radio, folder } = await setUp();
    const meanwhile = async () => {
      expect((await spawnFleet(["apply", "-y", "-f", folder], { env })).out).toContain(
        "Another fleet apply is at work on gateway",
      );
      expect([(await run("plan")).code, radio.port.client]).toEqual([1, undefined]);
      return "y";
    };
    const result = await run("apply", { answers: [meanwhile, "n"], terminal: { columns: 80, rows: 24 } });
    expect(result).toMatchObject({ code: 0, err: expect.stringContaining("gateway: writing") });
  },
  TIMEOUT,
);

test(
  "a node in a drawer is set up with --connect, unless the radio is another node's",
  async () => {
    const { run } = await setUp();
    const { radio, url } = await radioOnPort({ nodeNumber: 7 });
    expect((await run(`apply -y --connect ${url}`)).err).toContain("Name its node");
    expect((await run(`apply spare -y --connect ${url}`)).code).toBe(0);
    expect(valueOn(radio, "owner.long_name")).toBe("Spare");
  },
  TIMEOUT,
);

test("a missing secret stops everything before a radio is touched", async () => {
  const { run, radio } = await setUp();
  expect(await run("apply -y", { env: { PHRASE: env.PHRASE } })).toMatchObject({
    code: 1,
    err: expect.stringMatching(/\{ env: WIFI }.*Needed by gateway/),
  });
  expect(radio.stats.adminMessages).toBe(0);
});

test("an unreachable node is exit 1, with what to check", async () => {
  const result = await fleet([
    "plan",
    "--format=json",
    "-f",
    manifestWith("nodes: { a: { connect: 'tcp://127.0.0.1:1' } }"),
  ]);
  expect([result.code, result.json().nodes[0]]).toMatchObject([
    1,
    { status: "unreachable", errors: [expect.stringContaining("Check the port")] },
  ]);
});

test("a radio's name cannot drive the terminal or become Markdown", async () => {
  const { run, radio } = await setUp();
  radio.write({ case: "setOwner", value: { ...radio.device.ram.owner, longName: "\u001b[2J\u009b`|<b>\n\u202e" } });
  for (const format of ["text", "json", "markdown"])
    expect((await run(`plan --format ${format}`)).out.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
  expect((await run("plan --format markdown")).out).toMatch(
    /^\| `owner.long_name` \| `[^`|]*<b>[^`|]*` \| `"Base"` \| +\|$/m,
  );
});

test.each(["SIGKILL", "SIGINT"])(
  "after %s in a transaction the next plan says so, and the next apply saves it all",
  async (signal) => {
    const { run, radio, folder, state } = await setUp();
    const child = Bun.spawn([...FLEET, "apply", "-y", "-f", folder], { env, stdout: "ignore", stderr: "ignore" });
    radio.faults = (request) => {
      if (request.case !== "commitEditSettings") return undefined;
      child.kill(signal);
      return "drop-request";
    };
    await child.exited;
    radio.faults = undefined;
    const [node] = (await run("plan --format json")).json().nodes;
    expect(node).toMatchObject({
      status: "changes",
      changes: [],
      reboots: 1,
      notes: [expect.stringContaining("is unfinished")],
    });
    expect([(await run("apply -y")).code, valueOn(radio, "owner.long_name", "flash")]).toEqual([0, "Base"]);
    expect((await run("history --format json")).json().applies.map(({ outcome }) => outcome)).toEqual([
      "applied",
      "interrupted",
    ]);

    writeFileSync(join(state, "journal/gateway.json"), '{"version":2}');
    expect((await run("plan")).err).toContain("written by a newer fleet");
  },
  TIMEOUT,
);
