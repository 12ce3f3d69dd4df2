import { expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fieldOf } from "../../../src/firmware/fields.ts";
import { Preset, Region } from "../../../src/firmware/protobufs.ts";
import { VirtualMesh } from "../../../src/sim/virtual-mesh.ts";
import { systemClock } from "../../../src/support/clock.ts";
import { valueOn } from "../../helpers/bench.ts";
import { radioOnPort } from "../../helpers/cli.ts";
import { usbBus } from "../../link/usb-bus.ts";
import { OFFICIAL } from "./fixtures.ts";
import { projectWith } from "./project.ts";

const FLEET = `profiles:
  base: { config: { lora: { region: US, hop_limit: 5 } } }
nodes:
  model:
    id: "!0badcafe"
    profiles: [base]
    tags: [ridge]
    owner: { long_name: The Model, short_name: MODL }
    location: { lat: 1, lon: 2 }
    private_key: { env: MODEL_KEY }
    config: { device: { role: CLIENT_MUTE } }
`;

async function setUp() {
  const served = await radioOnPort();
  served.radio.device.ram.owner.shortName = "MINE";
  return { ...served, ...projectWith({ "fleet/fleet.yaml": FLEET, "in.yaml": OFFICIAL }) };
}

test("a file is imported and applied, and the radio imported elsewhere gives the same node", async () => {
  const { url, run, node, radio } = await setUp();
  await run(`import @in.yaml --name n --connect ${url}`);
  expect((await run("apply n --yes")).code).toBe(0);

  const other = projectWith();
  const writes = radio.stats.writes;
  expect((await other.run(`import ${url} --name n`)).code).toBe(0);
  expect(other.node()).toEqual({ id: "!11223301", ...node() });
  expect((await other.run("plan --detailed-exitcode")).code).toBe(0);
  expect(radio.stats.writes).toBe(writes);

  fieldOf("config.lora.hop_limit").write(radio.device.ram, 6);
  expect((await other.run(`import ${url} --name again`)).err).toContain("That radio is the node n already");
  await other.run("import n");
  expect(other.node().config.lora.hop_limit).toBe(6);
  expect((await other.run("plan --detailed-exitcode")).code).toBe(0);
});

test("a box of radios is imported one by one at serial://auto, and then plans clean", async () => {
  const bus = usbBus();
  const { run, node } = projectWith();
  const first = bus.plug({ nodeNumber: 0x101 });
  await run("import serial://auto --name a");
  first.close();
  bus.plug({ nodeNumber: 0x102 });
  await run("import serial://auto --name b");
  expect(node("b")).toMatchObject({ id: "!00000102", connect: "serial://auto" });
  bus.plug({ nodeNumber: 0x101 });
  expect(await run("plan --detailed-exitcode")).toMatchObject({ code: 0, out: expect.stringContaining("2 in sync") });
});

test("--like NODE copies settings and no identity, and shows both nodes' names", async () => {
  const { url, run, node } = await setUp();
  const { out } = await run(`import ${url} --name n --like model`);
  expect(out).toMatch(/owner.long_name +"Meshtastic 3301" +"The Model"\n/);
  expect(node()).toEqual({
    id: "!11223301",
    connect: url,
    profiles: ["base"],
    tags: ["ridge"],
    owner: { short_name: "MINE" },
    config: { device: { role: "CLIENT_MUTE" } },
  });
});

test("--like FILE leaves the file's names, key and place behind", async () => {
  const { url, run, node, read } = await setUp();
  const { out } = await run(`import ${url} --name n --like @in.yaml`);
  expect(out).toMatch(/owner.short_name +"MINE" +"0009"\n/);
  expect(Object.keys(node())).toEqual(["id", "connect", "owner", "channels", "admins", "config"]);
  expect(Object.keys(node().config)).toEqual(["device", "network", "lora"]);
  expect(read("fleet/secrets.yaml")).not.toContain("n-key");
});

test("with a profile the radio's differences are kept, and with --identity-only the profile decides", async () => {
  const { url, run, node, manifests, radio } = await setUp();
  await run(`import ${url} --name n --profile base`);
  expect(node().config).toEqual({ lora: { region: "UNSET", hop_limit: 3 } });
  writeFileSync(join(manifests, "fleet.yaml"), FLEET);
  await run(`import ${url} --name n --profile base --identity-only`);
  await run("apply n --yes");
  expect([node().config, valueOn(radio, "config.lora.hop_limit")]).toEqual([undefined, 5]);
});

test("an id needs a gateway, and --no-private-key makes no store", async () => {
  const mesh = new VirtualMesh({ clock: systemClock });
  const { url } = await radioOnPort({ radio: mesh.add({ name: "a", region: Region.US, preset: Preset.LONG_FAST }) });
  const { run, contents, node } = projectWith();
  expect((await run("import !0badcafe --name n")).err).toContain("--via NODE");
  expect(contents()).toEqual([]);
  await run(`import ${url} --name n --no-private-key`);
  expect([Object.keys(node()), contents().length]).toEqual([expect.arrayContaining(["public_key"]), 1]);
});

test.each(["/dev/ttyUSB7", "COM3"])("the bare port %s gets its address spelled out", async (port) => {
  expect((await projectWith().run(`import ${port}`)).err).toContain(`write serial://${port}.`);
});
