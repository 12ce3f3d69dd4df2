import { expect, test } from "bun:test";
import { chmodSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { inflateSync } from "node:zlib";
import { encode } from "uqr";
import { parse } from "yaml";
import { decodeChannelUrl } from "../../../src/firmware/channel-url.ts";
import { decodeProfile } from "../../../src/manifest/import/from-profile.ts";
import { radioOnPort } from "../../helpers/cli.ts";
import { OFFICIAL } from "../import/fixtures.ts";
import { base64Of, keyOf, projectWith } from "../import/project.ts";

const PUBLIC =
  "channels: { P: { name: '', psk: default } }\nnodes: { n: { channels: [P], config: { lora: { region: US } } } }";

async function setUp(flags = "") {
  const project = projectWith({ "in.yaml": OFFICIAL });
  await project.run(`import @in.yaml --name n ${flags}`.trim());
  return { ...project, bytes: (name) => readFileSync(join(project.root, name)) };
}

test.each(["yaml", "cfg", "json"])("%s, declared or live, imports as the node that it came from", async (format) => {
  const { url } = await radioOnPort();
  const { run, node, bytes, secret } = await setUp();
  await run(`apply n --yes --connect ${url}`);
  for (const flags of ["", ` --live --connect ${url}`]) {
    expect((await run(`export n --include-secrets --out @out.${format}${flags}`)).code).toBe(0);
    const other = projectWith({ out: bytes(`out.${format}`) });
    await other.run("import @out --name n");
    expect({ ...other.node(), id: undefined }).toEqual(node());
    for (const name of ["n-key", "n-wifi-psk", "ops-psk"]) expect(await other.secret(name)).toBe(await secret(name));
  }
});

test("without --include-secrets no format holds one, declared or live", async () => {
  const { url } = await radioOnPort();
  const { run, bytes } = await setUp(`--connect ${url}`);
  await run("apply --yes");
  for (const flags of ["", " --live"]) {
    for (const format of ["yaml", "cfg", "json"]) {
      const { err } = await run(`export n --out @out.${format}${flags}`);
      expect(err).toMatch(/Secrets are left out: .*wifi_psk/);
      for (const secret of ["01234567", "MDEyMzQ1Njc", "meshtastic.org/e", base64Of(1), base64Of(72), keyOf(72)])
        expect(bytes(`out.${format}`).includes(secret)).toBe(false);
    }
    for (const format of ["url", "qr", "svg"])
      expect(await run(`export n --format ${format}${flags}`)).toMatchObject({ code: 1, out: "" });
  }
  // An app writes a section whole, so one without its secret would erase that.
  expect(Object.keys(decodeProfile(bytes("out.cfg")).config)).not.toContainAnyValues(["security", "network"]);
});

test("secrets go only into a file of mode 0600, and never among the manifests", async () => {
  const { run, root } = await setUp();
  expect(await run("export n --include-secrets")).toMatchObject({ code: 1, out: "" });
  chmodSync(join(root, "in.yaml"), 0o644);
  for (const file of ["in.yaml", "new/out.svg"]) {
    await run(`export n --include-secrets --out @${file}`);
    expect(statSync(join(root, file)).mode & 0o777).toBe(0o600);
  }
  for (const file of ["nodes.yaml", "secrets.yaml", "new.yml"])
    expect((await run(`export n --out @fleet/${file}`)).err).toContain("Name a file elsewhere");
});

test("the official YAML keeps text as text, and JSON has a version", async () => {
  const { run, read } = await setUp();
  await run("export n --include-secrets --out @out.yaml");
  // The official client reads YAML 1.1, and makes a number of any text that looks like one.
  expect(parse(read("out.yaml"), { version: "1.1" })).toMatchObject({
    owner_short: "0009",
    config: { network: { wifi_psk: "base64:MDEyMzQ1Njc=" } },
  });
  expect((await run("export n --format json")).json()).toMatchObject({ version: 1, node: "n", source: "desired" });
});

test("a public channel's URL needs no flag, and a terminal gets its QR code too", async () => {
  const { run } = projectWith({ "fleet/fleet.yaml": PUBLIC });
  const { out, err } = await run("export n --format url", { terminal: { columns: 80, rows: 40 } });
  expect(decodeChannelUrl(out)).toMatchObject({ channels: [{ settings: { name: "" } }], lora: { region: 1 } });
  expect(err).toMatch(/^[█▀▄ \n]{400,}$/);
  expect((await run("export n --format qr")).out).toBe(err + out);
});

test("a file's name picks the format, and one that names none is refused", async () => {
  const { run, contents, read } = await setUp();
  const before = contents();
  expect((await run("export n --include-secrets --out @phones.jpg")).err).toContain("names no format");
  expect((await run("export n --include-secrets --out -")).err).toContain("only into a file");
  expect((await run("export n --out -")).out).toBe((await run("export n")).out);
  expect(contents()).toEqual(before);
  await run("export n --out @n.YML");
  await run("export n --out @n.bak --format yaml");
  expect(read("n.YML")).toBe(read("n.bak"));
});

test("a PNG holds the QR code of the channel URL, eight pixels a module", async () => {
  const { run, root } = projectWith({ "fleet/fleet.yaml": PUBLIC });
  await run("export --out @qr.png");
  const png = readFileSync(join(root, "qr.png"));
  const { data, size } = encode((await run("export --format url")).out.trim(), { ecc: "M", border: 4 });
  expect([png.toString("latin1", 1, 4), png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual([
    "PNG",
    size * 8,
    size * 8,
  ]);
  const pixels = inflateSync(png.subarray(41, 41 + png.readUInt32BE(33)));
  expect(data.map((row, y) => row.map((_, x) => pixels[(y * 8 + 7) * (size + 1) + 1 + x] === 0))).toEqual(data);
  // The checksum of the empty last chunk is the same in every PNG.
  expect(png.subarray(-4).toString("hex")).toBe("ae426082");
});

test("a radio is exported with no manifests", async () => {
  const { url } = await radioOnPort();
  const { json } = await projectWith().run(`export --live --connect ${url} --format json`);
  expect(json()).toMatchObject({ node_id: "!11223301", source: "live" });
});
