import { expect, test } from "bun:test";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { draftEdits, editManifests, saveDraft } from "../../src/manifest/edit.ts";
import { folderWith, manifestWith } from "../helpers/cli.ts";
import { fuzz } from "../helpers/fuzz.ts";

const edit = (path, value) => ({ path: path.split("."), value });
function edited(text, ...edits) {
  const folder = manifestWith(text);
  editManifests(folder, edits);
  return readFileSync(join(folder, "fleet.yaml"), "utf8");
}

test.each([
  ["a scalar", "    id:   !a1b2c3d4  # old\n", edit("nodes.a.id", "!00000001"), '    id: "!00000001"  # old\n'],
  ["the same value", "    id:   !a1b2c3d4\n", edit("nodes.a.id", "!a1b2c3d4"), "    id:   !a1b2c3d4\n"],
  [
    "a new key",
    "    tags: [x] # t\n",
    edit("nodes.a.config.lora.hop_limit", 4),
    "    tags: [x] # t\n    config:\n      lora: { hop_limit: 4 }\n",
  ],
  [
    "another spelling",
    "    Owner: {longName: A}\n",
    edit("nodes.a.owner.long_name", "0009"),
    '    Owner: {longName: "0009"}\n',
  ],
  [
    "a flow map",
    "    owner: { long_name: A }\n",
    edit("nodes.a.owner.short_name", "NO"),
    '    owner: { long_name: A, short_name: "NO" }\n',
  ],
  ["a heading", "    owner: # who\n", edit("nodes.a.owner.long_name", "A"), "    owner: { long_name: A } # who\n"],
  ["an empty node", "", edit("nodes.a.tags", ["x"]), "    tags: [x]\n"],
  ["a block list", "    tags:\n    - x # t\n", edit("nodes.a.tags", ["x", "z"]), "    tags:\n    - x # t\n    - z\n"],
  [
    "a removal",
    "    tags: [x]\n    # kept\n    ringtone: |\n      a\n",
    edit("nodes.a.ringtone"),
    "    tags: [x]\n    # kept\n",
  ],
  [
    "a removal in flow",
    "    owner: { long_name: A, short_name: B }\n",
    edit("nodes.a.owner.long_name"),
    "    owner: { short_name: B }\n",
  ],
  [
    "a whole map",
    "    owner:\n      long_name: A # n\n      short_name: B\n",
    edit("nodes.a.owner", { long_name: "C" }),
    "    owner:\n      long_name: C # n\n",
  ],
])("changes only its own text: %s", (_, before, change, after) => {
  const around = (middle) => `# top\nnodes:\n  a:\n${middle}\n  # about b\n  b:   {}\n`;
  expect(edited(around(before), change)).toBe(around(after));
});

test("finds the file that defines a name, and makes one for a new kind", () => {
  const folder = manifestWith("# yaml-language-server: $schema=s.json\nnodes:\n  a: {}", {
    "fleet/more.yml": "nodes:\n    b:\n        tags: [x]\n",
  });
  editManifests(folder, [
    edit("nodes.b.channels", ["C"]),
    edit("channels.C", { psk: "default" }),
    edit("nodes.c", { tags: ["z"] }),
  ]);
  const read = (name) => readFileSync(join(folder, name), "utf8");
  expect(read("more.yml")).toBe("nodes:\n    b:\n        tags: [x]\n        channels: [C]\n");
  expect(read("fleet.yaml")).toEndWith("  a: {}\n\n  c:\n    tags: [z]");
  expect(read("channels.yaml")).toBe(
    "# yaml-language-server: $schema=s.json\nversion: 1\n\nchannels:\n  C:\n    psk: default\n",
  );
});

test.each([
  ["CRLF with a BOM", (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`)],
  ["CR", (text) => Buffer.from(text.replaceAll("\n", "\r"))],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["UTF-16BE without a BOM", (text) => Buffer.from(text, "utf16le").swap16()],
])("keeps %s", (_, save) => {
  const folder = manifestWith(save("nodes: # é\n  a:\n    tags: [x]\n    ringtone: r\n"));
  editManifests(folder, [edit("nodes.a.ringtone"), edit("nodes.a.firmware", "2.7.x")]);
  expect(readFileSync(join(folder, "fleet.yaml"))).toEqual(
    save("nodes: # é\n  a:\n    tags: [x]\n    firmware: 2.7.x\n"),
  );
});

test("saves nothing that is invalid, shared through an alias, or changed meanwhile", () => {
  const text = "nodes:\n  a: &x\n    tags: [x]\n  b: *x\n  c: {}\n";
  const folder = manifestWith(text);
  const channel = edit("channels.C.psk", "default");
  expect(() => editManifests(folder, [channel, edit("nodes.c.config.lora.hop_limit", 9)])).toThrow("hop_limit");
  for (const name of "ab") expect(() => editManifests(folder, [edit(`nodes.${name}.tags`, [])])).toThrow("alias");
  const draft = draftEdits(folder, [channel, edit("nodes.c.tags", [])]);
  writeFileSync(join(folder, "fleet.yaml"), `${text}# new\n`);
  expect(() => saveDraft(draft)).toThrow("changed in the meantime");
  expect(existsSync(join(folder, "channels.yaml"))).toBe(false);
});

test("takes back the first file when the second cannot be written", () => {
  const folder = manifestWith("nodes:\n  a: {}\n", { "fleet/plain": "" });
  const edits = [
    edit("nodes.a.tags", ["x"]),
    { ...edit("channels.C.psk", "none"), file: join(folder, "plain/c.yaml") },
  ];
  expect(() => editManifests(folder, edits)).toThrow("Cannot write");
  expect(readFileSync(join(folder, "fleet.yaml"), "utf8")).toBe("nodes:\n  a: {}\n");
});

test("any text reads back as it was given", async () => {
  const path = join(folderWith(), "new.yaml");
  const texts = fc.oneof(fc.string(), fc.string({ unit: "binary" }), fc.stringMatching(/^[\d.:eE+_xn ul-]{0,6}$/));
  await fc.assert(
    fc.property(
      texts.filter((text) => !text.includes("\0")),
      (text) => {
        const { fleet } = draftEdits(path, [edit("nodes.a.module_config.mqtt.username", text)]);
        expect(fleet.nodes.get("a").values.get("module_config.mqtt.username").value).toBe(text);
      },
    ),
    fuzz(200),
  );
});
