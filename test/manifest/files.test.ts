import { expect, test } from "bun:test";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { buildSchema } from "../../scripts/schema/manifest.ts";
import { FIELDS } from "../../src/firmware/fields.ts";
import { loadFleet, validateFleet } from "../../src/manifest/load.ts";
import { resolveSecrets } from "../../src/manifest/resolve.ts";
import { dereference, SCHEMA } from "../../src/manifest/schema.ts";
import { secretReader } from "../../src/manifest/secrets.ts";
import { folderWith, ROOT } from "../helpers/cli.ts";

const TEXT = "nodes:\n  a:\n    owner:\n      long_name: Hütte 🏔\n";

test("the committed schema is what the generator writes: run bun run schema", () => {
  expect(JSON.parse(readFileSync(join(ROOT, "schemas/fleet.schema.json"), "utf8"))).toEqual(
    JSON.parse(JSON.stringify(buildSchema())),
  );
});

test("the schema describes every config and module field", () => {
  for (const { path } of FIELDS.filter((field) => /^(module_)?config\./.test(field.path))) {
    const schema = path
      .split(".")
      .reduce((parent, key) => dereference(parent.properties[key]), SCHEMA.definitions.node);
    expect([path, schema.description.length > 5]).toEqual([path, true]);
  }
});

test("the example is valid, without warnings", () => {
  expect(validateFleet(join(ROOT, "fleet")).problems).toEqual([]);
});

test.each([
  ["a BOM", Buffer.from(`\ufeff${TEXT}`)],
  ["CRLF", Buffer.from(TEXT.replaceAll("\n", "\r\n"))],
  ["UTF-16LE", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  ["UTF-16BE without a BOM", Buffer.from(TEXT, "utf16le").swap16()],
])("a file saved with %s reads the same", (_, bytes) => {
  const { nodes } = loadFleet(folderWith({ "A.YML": bytes }));
  expect(nodes.get("a").values.get("owner.long_name")).toMatchObject({
    value: "Hütte 🏔",
    origin: { line: 4, column: 18 },
  });
});

test("decomposed accents give the same key, and a warning where they would go on the air", () => {
  const read = (form) => {
    const text = "channels: { Süd: { name: Sud, passphrase: über den großen Gipfeln }, Öl: { psk: default } }";
    return validateFleet(folderWith({ "a.yaml": text.normalize(form) }));
  };
  const keyOf = ({ fleet }) => [...fleet.channels.values()][0].values.get("psk").value;
  expect(keyOf(read("NFD"))).toEqual(keyOf(read("NFC")));
  expect(
    ["NFC", "NFD"].map((form) => read(form).problems.filter(({ message }) => message.includes("accent")).length),
  ).toEqual([0, 1]);
});

test("a folder is merged, without the store, hidden files or a link back to itself", () => {
  const folder = folderWith({
    "a.yaml": TEXT,
    "site/b.yml": "nodes: { b: }",
    "secrets.yaml": "x: y",
    ".old/a.yaml": TEXT,
    "notes.txt": "{",
  });
  symlinkSync(folder, join(folder, "site/loop"));
  expect([...loadFleet(folder).nodes.keys()]).toEqual(["a", "b"]);
});

test.each([
  [{ "a.yaml": `\`\`\`yaml\n${TEXT}\`\`\`\n` }, /a.yaml:1:1: error: This line is a Markdown fence/],
  [{ "a.yaml": `version:\u00a01\n${TEXT}` }, /a.yaml:1:1: error: This line has a no-break space/],
  [{ "a.yaml": TEXT, "b.yaml": TEXT }, /b.yaml:2:3: error: The node "a" is already defined at .*a.yaml:2:3/],
  [{ "a.yaml": Buffer.from("nodes:\n  hütte:\n", "latin1") }, /a.yaml:2:4: this is not UTF-8/],
  [{ "a.yaml": "#".repeat(9 * 2 ** 20) }, /the limit is 8388608/],
  [{}, /no .yaml or .yml file/],
])("a folder that cannot be used %#", (files, message) => {
  expect(() => loadFleet(folderWith(files))).toThrow(message);
});

const SECRETS = `
channels: { C: { psk: { env: PSK } } }
profiles: { p: { channels: [C], config: { network: { wifi_psk: { file: wifi.txt } } } } }
nodes: { a: { profiles: [p] }, b: { profiles: [p] } }`;

function resolve(files, env) {
  const folder = folderWith({ "a.yaml": SECRETS, ...files });
  return resolveSecrets([...loadFleet(folder).nodes.values()], secretReader(folder, env));
}

test("secrets come from the environment and from files beside the manifest", async () => {
  const desired = (await resolve({ "wifi.txt": "\ufeff pass word \r\n" }, { PSK: "default" })).get("b");
  expect([desired.get("channels[0].psk"), desired.get("config.network.wifi_psk")]).toEqual([
    Uint8Array.of(1),
    " pass word ",
  ]);
});

test("every unusable secret is named with the nodes that need it, and never shown", async () => {
  const { message } = await resolve({}, { PSK: "hunter2" }).catch((error) => error);
  expect(message).toMatch(/a.yaml:2:\d+: \{ env: PSK \}: psk must be 16 or 32 bytes.* Needed by a, b\./);
  expect(message).toMatch(/\{ file: wifi.txt \}: Cannot read .* Needed by a, b\./);
  expect(message).not.toContain("hunter2");
});
