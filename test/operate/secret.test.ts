import { describe, expect, test } from "bun:test";
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { deriveChannelKey } from "../../src/firmware/channel-keys.ts";
import { fleet, folderWith, manifestWith, radioOnPort, spawnFleet } from "../helpers/cli.ts";
import { describeWith } from "../helpers/programs.ts";

const WORDS = "seven quiet goats cross the pass";
const KEY = Buffer.alloc(32, 8).toString("base64");
const MANIFEST = `version: 1
channels:
  Team: { passphrase: { secret: team } }
  Ops: { psk: { secret: ops } }
nodes:
  base:
    channels: [Team, Ops]
    private_key: { secret: base-key }
    config: { bluetooth: { fixed_pin: { secret: pin } } }
`;

/** Somebody with a home folder of their own, at work on these manifests. */
function person(path, USER = "ana") {
  const env = { HOME: folderWith(), USER };
  const run = (...argv) => fleet(["secret", ...argv, "-f", path], { env });
  return {
    env,
    run,
    identity: join(env.HOME, ".config/fleet/identity.txt"),
    set: (name, value, ...flags) =>
      fleet(["secret", "set", name, ...flags, "-f", path], { env, answers: [value, value, value] }),
    get: async (...argv) => (await run("get", ...argv)).out,
  };
}

function setUp(manifest = MANIFEST) {
  const path = manifestWith(manifest);
  const file = join(path, "secrets.yaml");
  return { path, file, text: () => readFileSync(file, "utf8"), ana: person(path) };
}

describe("fleet secret", () => {
  test("init makes a private identity and a store, and a second init changes neither", async () => {
    const { ana, text } = setUp();
    const first = await ana.run("init");
    const [store, identity] = [text(), readFileSync(ana.identity, "utf8")];
    expect(parse(store).recipients).toEqual({ ana: first.out.trim() });
    expect(statSync(ana.identity).mode & 0o777).toBe(0o600);
    expect(first.out + first.err).not.toContain("AGE-SECRET-KEY");
    expect((await ana.run("init")).out).toBe(first.out);
    expect([text(), readFileSync(ana.identity, "utf8")]).toEqual([store, identity]);
  });

  test("a diff shows just the secret that changed, and comments stay", async () => {
    const { ana, file, text } = setUp();
    await ana.set("team", WORDS);
    await ana.set("wifi", "first password");
    writeFileSync(file, text().replace("  wifi:", "  # The hut's router.\n  wifi:"));
    const before = text();
    expect((await ana.set("team", WORDS)).out).toContain("has that value already");
    expect(text()).toBe(before);
    await ana.set("wifi", "second password");
    expect(parse(text()).secrets.team).toBe(parse(before).secrets.team);
    expect(text()).toContain("# The hut's router.");
    expect(text()).not.toContain("password");
    expect(await ana.get("wifi")).toBe("second password\n");
  });

  test("takes a value from stdin, as PowerShell pipes it, and never from an argument", async () => {
    const { ana, path } = setUp();
    const stdin = Buffer.from("\ufeffgrüezi mitenand\r\n", "utf16le");
    expect((await spawnFleet(["secret", "set", "wifi", "-f", path], { env: ana.env, stdin })).code).toBe(0);
    expect(await ana.get("wifi")).toBe("grüezi mitenand\n");
    const refused = await ana.run("set", "wifi", "hunter22");
    expect(refused.code).toBe(1);
    expect(refused.err).not.toContain("hunter22");
  });

  test("saves nothing when the two entries differ, or the value does not fit its use", async () => {
    const { ana, path, file } = setUp();
    const differ = await fleet(["secret", "set", "team", "-f", path], { env: ana.env, answers: [WORDS, "other"] });
    expect(differ.err).toContain("The two differ");
    const unfit = await ana.set("ops", "not a key at all");
    expect(unfit.err).toMatch(/fleet\.yaml:4:\d+: psk must be 16 or 32 bytes/);
    expect(unfit.err).not.toContain("not a key at all");
    expect([existsSync(file), existsSync(ana.identity)]).toEqual([false, false]);
  });

  test("generate makes what the manifests need, unseen, and rotates only when told to", async () => {
    const { ana } = setUp();
    const shapes = { team: /^(\w{5}-){4}\w{5}\n$/, ops: /^[\w+/]{43}=\n$/, pin: /^[1-9]\d{5}\n$/ };
    for (const [name, shape] of Object.entries(shapes)) {
      const { out, err } = await ana.run("generate", name);
      expect(await ana.get(name)).toMatch(shape);
      expect(out + err).not.toContain((await ana.get(name)).trim());
    }
    const old = await ana.get("team");
    expect((await ana.run("generate", "team")).err).toContain("--replace");
    expect((await ana.run("generate", "teem", "--replace")).err).toContain('Did you mean "team"? Nothing was rotated');
    expect(await ana.get("team")).toBe(old);
    expect((await ana.run("generate", "team", "--replace")).err).toContain("used by base");
    expect(await ana.get("team")).not.toBe(old);
  });

  test("a node's private key is not printed, replaced or removed unasked", async () => {
    const { ana, text } = setUp();
    await ana.set("base-key", KEY);
    const before = text();
    const other = Buffer.alloc(32, 9).toString("base64");
    for (const result of [
      await ana.run("get", "base-key"),
      await ana.set("base-key", other),
      await ana.run("generate", "base-key", "--replace"),
      await ana.run("rm", "base-key"),
    ])
      expect([result.code, result.out]).toEqual([1, ""]);
    expect(text()).toBe(before);
  });

  test("list needs no identity, and names what is missing and who uses it", async () => {
    const { ana, path } = setUp();
    await ana.set("team", WORDS);
    await ana.set("spare", "x");
    const { version, secrets } = (await person(path).run("list", "--format", "json")).json();
    expect(version).toBe(1);
    expect(secrets).toContainEqual({ name: "team", state: "stored", usedBy: ["base"] });
    expect(secrets).toContainEqual({ name: "ops", state: "missing", usedBy: ["base"] });
    expect(secrets).toContainEqual({ name: "spare", state: "stored", usedBy: [] });
  });

  test("rm removes all of its names or none", async () => {
    const { ana, text } = setUp();
    for (const name of ["team", "one", "two"]) await ana.set(name, WORDS);
    expect((await ana.run("rm", "one", "team")).err).toContain("is used by base");
    expect((await ana.run("rm", "one", "twoo")).err).toContain('Did you mean "two"');
    expect(Object.keys(parse(text()).secrets)).toEqual(["one", "team", "two"]);
    await ana.run("rm", "one", "two");
    expect(Object.keys(parse(text()).secrets)).toEqual(["team"]);
  });

  test("a colleague joins by rekey, and loses access by it", async () => {
    const { ana, path } = setUp();
    const ben = person(path, "ben");
    await ana.set("team", WORDS);
    const { out, err } = await ben.run("init");
    expect(err).toContain(`Ask ana to run: fleet secret rekey --add YOUR-NAME=${out.trim()}`);
    expect((await ben.run("rekey", "--add", `ben=${out.trim()}`)).code).toBe(1);
    await ana.run("rekey", "--add", `ben=${out.trim()}`);
    expect(await ben.get("team")).toBe(`${WORDS}\n`);
    expect((await ana.run("rekey", "--remove", "ana")).err).toContain("--allow-lockout");
    expect((await ben.run("rekey", "--remove", "ana")).err).toContain("git's history");
    expect((await ana.run("get", "team")).err).toContain("is not a recipient");
  });

  test("an identity that is pasted as a recipient is not repeated", async () => {
    const { ana } = setUp();
    await ana.run("init");
    const key = /AGE-SECRET-KEY-\w+/.exec(readFileSync(ana.identity, "utf8"))[0];
    for (const argv of [`--add=me=${key}`, `--add=${key}`, `--remove=${key}`]) {
      const { code, err } = await ana.run("rekey", argv);
      expect([code, err.toUpperCase().includes(key.slice(20))]).toEqual([1, false]);
    }
  });

  test.each([
    ["a BOM and CRLF", (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`)],
    ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
    ["lone CRs", (text) => Buffer.from(text.replaceAll("\n", "\r"))],
  ])("a store and an identity with %s are read and edited", async (_, saved) => {
    const { ana, file } = setUp();
    await ana.set("team", WORDS);
    for (const each of [file, ana.identity]) writeFileSync(each, saved(readFileSync(each, "utf8")));
    const start = readFileSync(file).subarray(0, 200);
    await ana.set("wifi", "a password");
    expect([await ana.get("team"), await ana.get("wifi")]).toEqual([`${WORDS}\n`, "a password\n"]);
    expect(readFileSync(file).subarray(0, 200)).toEqual(start);
  });

  test("a missing secret names itself and its nodes, and no radio is touched", async () => {
    const radios = await Promise.all([1, 2, 3].map((nodeNumber) => radioOnPort({ nodeNumber })));
    const { ana, path } = setUp(`version: 1
channels: { Team: { passphrase: { secret: team } } }
nodes:
  one: { connect: "${radios[0].url}", channels: [Team] }
  two: { connect: "${radios[1].url}", channels: [Team] }
  three: { connect: "${radios[2].url}", owner: { short_name: III } }
`);
    await ana.set("teem", WORDS);
    const { code, err } = await fleet(["apply", "--yes", "-f", path], { env: ana.env });
    expect(code).toBe(1);
    expect(err).toMatch(/\{ secret: team \}.*Did you mean "teem".*Needed by one, two\./);
    expect(radios.map(({ radio }) => radio.stats.adminMessages)).toEqual([0, 0, 0]);

    await ana.set("team", WORDS);
    const env = { FLEET_AGE_KEY: readFileSync(ana.identity, "utf8") };
    expect((await fleet(["apply", "one", "--yes", "-f", path], { env })).code).toBe(0);
    expect(radios[0].radio.device.flash.channels[0].settings.psk).toEqual(deriveChannelKey("Team", WORDS));
  });
});

describeWith(["age", "age-keygen"], "the stock age", () => {
  const run = (argv, stdin = "") => Bun.spawnSync(argv, { stdin: Buffer.from(stdin) }).stdout.toString();

  test("decrypts what fleet stored, with fleet's identity and with one of its own", async () => {
    const { ana, text } = setUp();
    const own = join(folderWith(), "key.txt");
    run(["age-keygen", "-o", own]);
    await ana.set("team", WORDS);
    await ana.run("rekey", "--add", `ci=${run(["age-keygen", "-y", own]).trim()}`);
    for (const identity of [ana.identity, own])
      expect(run(["age", "-d", "-i", identity], parse(text()).secrets.team)).toBe(WORDS);
  });

  test("encrypts what fleet then reads", async () => {
    const { path, file } = setUp();
    const own = join(folderWith(), "key.txt");
    run(["age-keygen", "-o", own]);
    const recipient = run(["age-keygen", "-y", own]).trim();
    const armoured = run(["age", "-a", "-r", recipient], `${WORDS}\n`).replace(/^(?=.)/gm, "    ");
    writeFileSync(file, `version: 1\nrecipients:\n  ci: ${recipient}\nsecrets:\n  team: |\n${armoured}`);
    const { out } = await fleet(["secret", "get", "team", "-f", path], { env: { FLEET_AGE_KEY_FILE: own } });
    expect(out).toBe(`${WORDS}\n`);
  });
});
