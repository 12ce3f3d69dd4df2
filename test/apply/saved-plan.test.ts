import { describe, expect, test } from "bun:test";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { create } from "@bufbuild/protobuf";
import { planFleet } from "../../src/apply/plan-fleet.ts";
import { insistOnSamePlan, savePlan } from "../../src/apply/saved-plan.ts";
import { readPlanFile } from "../../src/apply/saved-plan-file.ts";
import { deriveChannelKey, encodeBase64, fingerprint } from "../../src/firmware/channel-keys.ts";
import { fieldOf } from "../../src/firmware/fields.ts";
import { NodeInfoSchema } from "../../src/firmware/protobufs.ts";
import { copySettings } from "../../src/firmware/settings.ts";
import { loadFleet } from "../../src/manifest/load.ts";
import { valueOn } from "../helpers/bench.ts";
import { fleet, folderWith, manifestWith, radioOnPort } from "../helpers/cli.ts";
import { meshBench, NEW, OLD } from "../helpers/mesh-bench.ts";

const WORDS = "the words of the whole team";

async function planned({ extra = "", flags = [], prepare } = {}) {
  const { radio, url } = await radioOnPort();
  prepare?.(radio);
  const text = `channels:
  Team: { passphrase: { env: WORDS } }
nodes:
  a:
    connect: ${url}
    channels: [Team]
    config: { lora: { region: US, hop_limit: 5 } }
${extra}`;
  const manifests = manifestWith(text);
  const [file, yaml] = [join(manifests, "../plan.json"), join(manifests, "fleet.yaml")];
  const plan = (env = { WORDS }) => fleet(["plan", "-f", manifests, "--out", file, ...flags], { env });
  const result = await plan();
  const apply = (more = [], env = { WORDS }) => fleet(["apply", "--plan", file, ...more], { env });
  return { radio, url, text, manifests, yaml, file, result, plan, apply };
}

function alter(radio, change) {
  const settings = copySettings(radio.device.ram);
  change(settings);
  radio.device = { ...radio.device, ram: settings, flash: settings };
}

const set = (radio, path, value) => alter(radio, (settings) => fieldOf(path).write(settings, value));

describe("apply --plan", () => {
  test("applies unasked from the file alone, and only once", async () => {
    const { radio, apply, result } = await planned();
    expect([result.code, radio.stats.writes]).toEqual([0, 0]);
    expect((await apply()).out).toContain("1 applied and verified");
    expect(valueOn(radio, "config.lora.hop_limit", "flash")).toBe(5);
    expect((await apply()).err).toContain("The plan is stale");
  });

  test.each([
    [
      "a value",
      (it) => writeFileSync(it.yaml, it.text.replace("limit: 5", "limit: 6")),
      "declaration of a has changed",
    ],
    ["a comment", (it) => writeFileSync(it.yaml, `# note\n${it.text}`), "The manifest fleet.yaml has changed."],
    ["a new file", (it) => writeFileSync(join(it.manifests, "b.yaml"), "nodes: { b: {} }"), "b.yaml is new."],
    ["the whole fleet", (it) => writeFileSync(it.yaml, "nodes: { b: {} }"), "It is for another fleet"],
    ["a managed setting", (it) => set(it.radio, "config.lora.hop_limit", 4), "changed in config.lora.hop_limit."],
    ["an unmanaged one", (it) => set(it.radio, "config.display.flip_screen", true), "config.display.flip_screen."],
    ["a radio's secret", (it) => set(it.radio, "config.network.wifi_psk", "hunter22"), "config.network.wifi_psk."],
    [
      "the firmware",
      (it) => Object.assign(it.radio.device.build, { version: 2_007_025 }),
      "firmware 2.7.25, not 2.7.26",
    ],
    ["the radio", (it) => Object.assign(it.radio.device.build, { nodeNumber: 77 }), "another radio: !0000004d"],
  ])("refuses after a change of %s", async (_, change, message) => {
    const it = await planned();
    change(it);
    const { code, err } = await it.apply();
    expect(err).toContain(message);
    expect([code, it.radio.stats.writes]).toEqual([1, 0]);
  });

  test("refuses another secret, where it has the key to tell", async () => {
    const { apply, radio } = await planned();
    expect((await apply([], { WORDS: `${WORDS}!` })).err).toContain("another secret for channels[0].psk");
    expect(radio.stats.writes).toBe(0);
  });

  test("passes over line endings, the GPS fix, the battery and heard nodes", async () => {
    const it = await planned({
      extra: '    location: { lat: 46.5, lon: 8 }\n    favorites: ["!00000009"]\n',
      prepare: (radio) => set(radio, "location.lat", 100),
    });
    writeFileSync(it.yaml, `\ufeff${it.text.replaceAll("\n", "\r\n")}`);
    writeFileSync(it.file, Buffer.from(`\ufeff${JSON.stringify(await Bun.file(it.file).json())}`, "utf16le"));
    set(it.radio, "location.lat", 200);
    alter(it.radio, ({ peers }) => peers.push(create(NodeInfoSchema, { num: 9, user: { longName: "Nine" } })));
    it.radio.battery = { level: 40, voltage: 3.6 };
    expect((await it.apply()).out).toContain("1 applied and verified");
  });

  test("on another machine it says what it cannot compare, and still compares the rest", async () => {
    const it = await planned();
    const elsewhere = ["--state-dir", folderWith()];
    writeFileSync(it.yaml, it.text.replace("limit: 5", "limit: 6"));
    expect((await it.apply(elsewhere)).err).toContain("declaration of a has changed");
    writeFileSync(it.yaml, it.text);
    set(it.radio, "channels[0].psk", deriveChannelKey("Team", WORDS));
    expect((await it.apply(elsewhere)).err).toContain("now differs in channels[0].psk");
    set(it.radio, "channels[0].psk", Uint8Array.of(1));
    const { code, err } = await it.apply(elsewhere);
    expect([code, err]).toEqual([0, expect.stringContaining("secrets cannot be compared")]);
  });

  test("takes its nodes and options from the file, and no others", async () => {
    const { apply, file } = await planned({ extra: "  b: { connect: serial:///nowhere }", flags: ["a", "--rewrite"] });
    expect(readPlanFile(file).request).toMatchObject({ nodes: ["a"], rewrite: true, allowLockout: false });
    for (const more of [["b"], ["--allow-lockout"], ["--tag", "x"], ["--connect", "serial:///nowhere"]])
      expect((await apply(more)).err).toContain("A plan file fixes its nodes and options");
    expect((await apply(["--format", "json"])).json().nodes).toMatchObject([{ name: "a", status: "applied" }]);
  });

  test("a cutover's plan holds no fingerprint, and is not made stale by reading the mesh", async () => {
    const bench = meshBench();
    const manifests = manifestWith(JSON.stringify(bench.manifest(NEW)));
    const context = { ...bench.contextFor(bench.manifest()), fleet: loadFleet(manifests) };
    const plan = () => bench.clock.run(planFleet(context, [...context.fleet.nodes.values()]));
    const file = join(manifests, "../plan.json");
    await savePlan(file, await plan(), { manifests, nodes: [] });
    const text = readFileSync(file, "utf8");
    expect(text).toContain("Cutover");
    for (const { passphrase } of [OLD, NEW])
      expect(text).not.toContain(fingerprint(deriveChannelKey("Team", passphrase)));
    insistOnSamePlan(readPlanFile(file), await plan());
    set(bench.radios.b0, "config.lora.hop_limit", 6);
    const changed = await plan();
    expect(() => insistOnSamePlan(readPlanFile(file), changed)).toThrow(
      expect.objectContaining({ code: "stale-plan" }),
    );
  });
});

describe("plan --out", () => {
  test("nothing outside the keyed digests depends on a secret, and those differ with the key", async () => {
    const it = await planned({ extra: "    module_config: { mqtt: { password: hunter22 } }\n" });
    const read = async () => {
      const { madeAt, checksum, premises, ...rest } = await Bun.file(it.file).json();
      return { keyed: premises.keyed, open: { ...rest, ...premises, keyed: undefined } };
    };
    const key = deriveChannelKey("Team", WORDS);
    for (const secret of [WORDS, "hunter22", encodeBase64(key), fingerprint(key)])
      expect(readFileSync(it.file, "utf8")).not.toContain(secret);
    const first = await read();
    rmSync(join(it.manifests, "../.fleet"), { recursive: true });
    await it.plan();
    const digests = JSON.stringify(first.keyed).match(/[\da-f]{16}/g);
    expect(digests.length).toBeGreaterThan(10);
    expect(digests.filter((digest) => readFileSync(it.file, "utf8").includes(digest))).toEqual([]);

    writeFileSync(it.yaml, it.text.replace("hunter22", "hunter23"));
    set(it.radio, "config.bluetooth.fixed_pin", 654321);
    await it.plan({ WORDS: `other ${WORDS}` });
    expect((await read()).open).toEqual(first.open);
  });

  test("saves nothing when a node fails, or in the place of a manifest", async () => {
    const { result, file, manifests, yaml, text } = await planned({ extra: "  b: { via: a }" });
    expect([result.code, existsSync(file)]).toEqual([1, false]);
    expect(result.err).toContain("No plan was saved, as b could not be planned");
    expect((await fleet(["plan", "-f", manifests, "--out", yaml])).err).toContain("is among the manifests");
    expect(readFileSync(yaml, "utf8")).toBe(text);
  });

  test("a file that is not as it was saved is refused by name", async () => {
    const { file, apply, radio } = await planned();
    const text = readFileSync(file, "utf8");
    const cases = [
      [text.slice(0, 500), "is damaged or cut short"],
      [text.replace('"allowLockout": false', '"allowLockout": true'), "was edited or damaged"],
      [text.replace('"version": 1', '"version": 2'), "was written by a newer fleet"],
      ['{ "kind": "fleet plan", "version": 1 }', "was edited or damaged"],
      ['{ "version": 1, "nodes": [] }', "is a report from --format json"],
      ...["", "null", "[]", "nodes: {}", '{ "format_version": "1.2" }'].map((other) => [other, "is not a plan file"]),
    ];
    for (const [content, message] of cases) {
      writeFileSync(file, content);
      expect((await apply()).err).toContain(`plan.json ${message}`);
    }
    expect(radio.stats.writes).toBe(0);
  });
});
