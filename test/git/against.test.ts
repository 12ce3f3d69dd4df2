import { expect, test } from "bun:test";
import { join } from "node:path";
import { encodeBase64 } from "../../src/firmware/channel-keys.ts";
import { fleet } from "../helpers/cli.ts";
import { meshBench, NEW, nodeIn, statusesOf } from "../helpers/mesh-bench.ts";
import { describeWith } from "../helpers/programs.ts";
import { repositoryWith } from "../helpers/repository.ts";

const KEY = encodeBase64(new Uint8Array(32).fill(5));
const FINGERPRINT = /(?<![!\w])[\da-f]{8}\b/;

function team(nodes = {}, passphrase = { secret: "team" }) {
  const base = {
    gw: { id: "!00000001", connect: "serial://auto" },
    relay: { id: "!00000002", via: "gw", admins: ["gw"] },
    far: { id: "!00000003", via: "relay", admins: ["gw"] },
  };
  const entries = Object.entries({ ...base, ...nodes }).filter(([, node]) => node !== null);
  return {
    channels: { Team: { passphrase } },
    profiles: { team: { channels: ["Team"], config: { lora: { region: "US", modem_preset: "LONG_FAST" } } } },
    nodes: Object.fromEntries(entries.map(([name, node]) => [name, { profiles: ["team"], ...base[name], ...node }])),
  };
}

const armoured = (text) => `-----BEGIN AGE ENCRYPTED FILE-----\n${text}\n-----END AGE ENCRYPTED FILE-----\n`;
const store = (secrets, readers = ["a"]) => ({
  version: 1,
  recipients: Object.fromEntries(readers.map((name) => [name, `age1${name.repeat(58)}`])),
  secrets: Object.fromEntries(Object.entries(secrets).map(([name, text]) => [name, armoured(text)])),
});
const STORE = store({ team: "AAAA", other: "BBBB" });

async function change(before, after, { flags = [], files = {}, changed = {} } = {}) {
  const { root, write } = repositoryWith({ "fleet/a.yaml": before, "fleet/secrets.yaml": STORE, ...files });
  write({ "fleet/a.yaml": after, ...changed });
  const result = await fleet(["plan", "-f", join(root, "fleet"), "--against", "HEAD", "--format", "json", ...flags]);
  if (result.out === "") throw new Error(result.err);
  const report = result.json();
  return { ...report, code: result.code, said: JSON.stringify([report.nodes, report.notes]) };
}

describeWith(["git"], "plan --against", () => {
  test.each([
    ["a cutover", NEW],
    ["a new role", { nodes: { b0: { config: { device: { role: "ROUTER" } } } } }],
    ["a node that stays behind", { ...NEW, nodes: { b0: { config: { lora: { modem_preset: "LONG_FAST" } } } } }],
    ["a silenced relay", { nodes: { a0: { config: { lora: { tx_enabled: false } } } } }],
  ])("foresees what a plan on radios finds for %s", async (_, next) => {
    const bench = meshBench();
    const real = await bench.plan(bench.manifest(next));
    const foreseen = await change(bench.manifest(), bench.manifest(next));
    const gist = ({ nodes }) =>
      nodes.map(({ status, writes, reboots, errors, changes }) => [
        [status, writes, reboots, errors],
        changes.map(({ path, to }) => [path, to]),
      ]);
    expect(gist(foreseen)).toEqual(gist(real));
    expect(real.nodes.some(({ changes }) => changes.length > 0)).toBe(true);
  });

  test("a rotated passphrase is a cutover, with no made-up fingerprint", async () => {
    const changed = { "fleet/secrets.yaml": store({ team: "CCCC", other: "BBBB" }) };
    const report = await change(team(), team(), { changed, flags: ["--detailed-exitcode"] });
    expect(report.code).toBe(2);
    expect(nodeIn(report, "far").changes).toEqual([
      { path: "channels[0].psk", from: "old { secret: team }", to: "new { secret: team }" },
    ]);
    expect(report.said).toContain("the gateway last: far, relay, gw.");
    expect(report.said).not.toMatch(FINGERPRINT);
    expect(report.said).not.toContain("rekey");
  });

  test("so is another reference or a tracked file's new content, also where all are on cables", async () => {
    expect((await change(team(), team({}, { env: "WORDS" }))).said).toContain("Cutover: from");
    const cabled = team({ relay: null, far: null }, { file: "words.txt" });
    const saved = (text) =>
      change(cabled, cabled, { files: { "fleet/words.txt": "one\n" }, changed: { "fleet/words.txt": text } });
    expect((await saved("two\n")).said).toContain("Cutover of gw: from");
    expect(statusesOf(await saved("one\r\n"))).toEqual({ gw: "in-sync" });
  });

  test.each([[["a", "c"]], [["a"]]])("a rekey for %j says so first, and fails nothing", async (readers) => {
    const manifest = team({ far: { private_key: { secret: "other" } } });
    const changed = { "fleet/secrets.yaml": store({ team: "CCCC", other: "DDDD" }, readers) };
    const report = await change(manifest, manifest, { changed });
    expect([report.code, report.notes[0]]).toEqual([0, expect.stringContaining("If it is a mere rekey")]);
    expect(report.said).toContain("A lock-out, unless it is a mere rekey: It replaces the key");
    expect(report.said).not.toMatch(FINGERPRINT);
  });

  test("a lock-out fails it, unless it is allowed", async () => {
    const [before, after] = [team(), team({ far: { admins: [] } })];
    const refused = await change(before, after);
    expect([refused.code, nodeIn(refused, "far").errors]).toEqual([
      1,
      [expect.stringContaining("removes the admin key")],
    ]);
    expect(nodeIn(refused, "far").changes).toMatchObject([{ from: ["the key of gw"], to: [] }]);
    expect((await change(before, after, { flags: ["--allow-lockout"] })).code).toBe(0);
    expect((await change(team({ far: { admins: [KEY] } }), team({ far: { admins: [KEY, "relay"] } }))).code).toBe(0);
  });

  test("renaming a node, or writing down its key, changes no radio", async () => {
    const after = JSON.stringify(team({ gw: { public_key: KEY, connect: "tcp://base" } })).replaceAll('"gw"', '"base"');
    const report = await change(team(), after);
    expect(statusesOf(report)).toEqual({ base: "in-sync", relay: "in-sync", far: "in-sync" });
    expect(nodeIn(report, "base").notes).toEqual([
      expect.stringContaining("Renamed from gw."),
      "Its address changes from serial://auto to tcp://base.",
      expect.stringContaining("Its public key is now declared"),
    ]);
  });

  test("added, removed and replaced nodes", async () => {
    const report = await change(team(), team({ gw: { id: "!00000009" }, far: null, spare: {} }));
    expect(statusesOf(report)).toEqual({ gw: "changes", relay: "changes", spare: "skipped", far: "skipped" });
    expect(nodeIn(report, "gw").notes[1]).toContain("another radio");
    expect(nodeIn(report, "relay").notes[0]).toContain("lacks the key of gw");
    expect(nodeIn(report, "spare").notes[0]).toBe("Added.");
    expect(nodeIn(report, "far").notes[0]).toStartWith("Removed.");
    expect(report.said).not.toMatch(FINGERPRINT);
  });

  test("what was not managed is not known, and what no longer is stays", async () => {
    const before = team({ gw: { config: { lora: { hop_limit: 5 } } } });
    const after = team({
      gw: { config: { display: { flip_screen: false }, network: { wifi_psk: { secret: "wifi" } } } },
    });
    const report = await change(before, after);
    expect(nodeIn(report, "gw")).toMatchObject({
      changes: [
        { path: "config.network.wifi_psk", to: "changed" },
        { path: "config.display.flip_screen", from: "unknown", to: false },
      ],
      notes: [expect.stringMatching(/^No longer managed.*config.lora.hop_limit/)],
    });
    expect(report.said).toContain("secrets.yaml has no wifi");
  });
});
