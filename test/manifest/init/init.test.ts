import { expect, onTestFinished, test } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { deriveChannelKey, encodeBase64 } from "../../../src/firmware/channel-keys.ts";
import { SCHEMA } from "../../../src/manifest/schema.ts";
import { valueOn, valuesOn } from "../../helpers/bench.ts";
import { fleet, radioOnPort, spawnFleet } from "../../helpers/cli.ts";
import { describeWith } from "../../helpers/programs.ts";
import { projectWith } from "../import/project.ts";

const PHRASE = "several unguessable words";

test("the zerocomm template puts that tool's settings on a radio", async () => {
  const { url, radio } = await radioOnPort();
  const { root, env, run, contents } = projectWith();
  const argv = ["init", "--template", "zerocomm", "--passphrase-stdin", "--connect", url, "--long-name", "Base"];
  const { code, out, err } = await spawnFleet(argv, { cwd: root, env, stdin: `${PHRASE}\r\n` });
  expect([code, radio.stats.writes], err).toEqual([0, 0]);
  expect(`${out}${err}${contents()}`).not.toContain(PHRASE);
  expect(await run("apply --yes")).toMatchObject({ code: 0 });
  const channels = ["General", "Priority", "Immediate", "waypoints"].flatMap((name, slot) => [
    [`channels[${slot}].name`, name],
    [`channels[${slot}].psk`, encodeBase64(deriveChannelKey(name, PHRASE))],
    [`channels[${slot}].position_precision`, slot === 0 ? 32 : 0],
  ]);
  expect(valuesOn(radio)).toMatchObject({
    ...Object.fromEntries(channels),
    "owner.long_name": "Base",
    "config.lora.region": "US",
    "config.lora.modem_preset": "MEDIUM_FAST",
    "config.lora.tx_power": 20,
    "config.lora.hop_limit": 3,
    "config.device.role": "CLIENT",
    "config.device.node_info_broadcast_secs": 10_800,
    "config.position.gps_mode": "ENABLED",
    "config.position.gps_update_interval": 60,
    "config.position.position_broadcast_secs": 3600,
    "config.position.position_broadcast_smart_enabled": true,
    "config.position.broadcast_smart_minimum_interval_secs": 30,
    "config.position.broadcast_smart_minimum_distance": 50,
    "config.bluetooth.enabled": true,
    "config.bluetooth.mode": "RANDOM_PIN",
  });
  expect((await run("plan --detailed-exitcode")).code).toBe(0);
});

test("flags alone write manifests, a passphrase, the schema and .gitignore, once", async () => {
  const { run, read, secret, declared, contents } = projectWith({ ".gitignore": "*.log" });
  expect((await run("init --region eu_868 --channels Team,Ops")).code).toBe(0);
  expect(await run("validate")).toMatchObject({ code: 0, err: "" });
  expect(declared("profiles").base).toMatchObject({
    channels: ["Team", "Ops"],
    config: { lora: { region: "EU_868" } },
  });
  expect(await secret("fleet")).toMatch(/^(\w{4}-){5}\w{4}$/);
  expect(read("fleet/nodes.yaml")).toStartWith("# yaml-language-server: $schema=../schemas/fleet.schema.json\n");
  expect(JSON.parse(read("schemas/fleet.schema.json"))).toEqual(SCHEMA);
  expect(read(".gitignore")).toBe("*.log\n.fleet/\n");
  const before = contents();
  expect((await run("init --region US")).err).toContain("There are manifests in fleet already");
  expect(contents()).toEqual(before);
});

test("one file can hold the fleet, and the template's power yields to the region", async () => {
  const { root, read, env } = projectWith();
  const argv = "init --template zerocomm --region EU_433 --channels none".split(" ");
  expect((await fleet([...argv, "-f", join(root, "mesh.yaml")], { env })).code).toBe(0);
  expect(parse(read("mesh.yaml")).profiles.base.config.lora.tx_power).toBe(10);
  expect(existsSync(join(root, "secrets.yaml"))).toBe(false);
});

test.each([
  [" mesh", /no argument but agent/],
  [" agent", /fleet init agent asks questions/],
  [" agent --region US", /--region is for starting a fleet/],
  ["", /Name your legal radio region with --region/],
  [" --region MARS", /--region must be one of/],
  [" --region US --channels A,B,A", /"A" is named twice/],
  [" --region US --channels TwelveLetter", /"TwelveLetter".* 11/],
  [" --region US --name x", /for the radio that --connect names/],
  [" --region EU_868 --preset SHORT_TURBO", /^error: EU_868 is too narrow for SHORT_TURBO/],
])("init%s is refused, and writes nothing", async (flags, message) => {
  const { run, contents } = projectWith();
  expect((await run(`init${flags}`)).err).toMatch(message);
  expect(contents()).toEqual([]);
});

test("guided, the radio's values are the defaults, and no link is open during a question", async () => {
  const { url, radio } = await radioOnPort();
  Object.assign(radio.device.ram.config.lora, { region: 3, modemPreset: 4 });
  const { run, declared, node, secret } = projectWith();
  const typed = ["", "", "", "", PHRASE, PHRASE, "", "Hut", "TOO LONG", "HUT", ""];
  const open = [];
  const answers = typed.map((answer) => async () => {
    // The radio takes a moment to see a closed socket.
    for (let tries = 0; radio.port.client && tries < 500; tries++) await Bun.sleep(10);
    open.push(radio.port.client !== undefined);
    return answer;
  });
  expect((await run(`init --connect ${url}`, { answers })).code).toBe(0);
  expect(open).toEqual(typed.map(() => false));
  expect(declared("profiles").base.config.lora).toMatchObject({ region: "EU_868", modem_preset: "MEDIUM_FAST" });
  expect(node("gateway")).toMatchObject({
    id: "!11223301",
    connect: url,
    owner: { long_name: "Hut", short_name: "HUT" },
  });
  expect([await secret("fleet"), valueOn(radio, "owner.short_name")]).toEqual([PHRASE, "3301"]);
});

describeWith(["git"], "--github", () => {
  test("writes the workflows at the root of the repository, and keeps those that are there", async () => {
    const { root, env, read } = projectWith({ ".github/workflows/fleet-drift.yml": "mine" });
    Bun.spawnSync(["git", "init", "-q", root]);
    const { code, err } = await fleet(["init", "--region", "US", "--github", "-f", join(root, "radio/fleet")], { env });
    expect([code, read(".github/workflows/fleet-drift.yml")]).toEqual([0, "mine"]);
    expect(err).toContain("fleet-drift.yml is there already");
    expect(read(".github/workflows/fleet-apply.yml")).toContain('manifests: "radio/fleet"');
    expect(read(".github/actions/fleet/run.sh")).toStartWith("#!");
  });

  test("alone, it adds them to a fleet that exists, and changes nothing else", async () => {
    const { run, read, contents } = projectWith({ "fleet/mine.yaml": "nodes: { a: {} }" });
    expect((await run("init --github --region US")).err).toContain("give --github alone");
    expect(await run("init --github")).toMatchObject({ code: 0, err: "" });
    expect([read("fleet/mine.yaml"), contents().length]).toEqual(["nodes: { a: {} }", 8]);
    expect(read(".github/workflows/fleet-review.yml")).toContain('manifests: "fleet"');
  });
});

test.each([
  ["fleet", "Run fleet from the folder above"],
  ["mesh", "Add -f mine.yaml"],
])("among manifests, in a folder named %s, no command starts a second fleet", async (folder, advice) => {
  const { root, env, contents } = projectWith({
    [`${folder}/mine.yaml`]: "version: 1\nnodes: {}",
    "in.yaml": "owner: A",
  });
  const [before, cwd] = [contents(), process.cwd()];
  process.chdir(join(root, folder));
  onTestFinished(() => process.chdir(cwd));
  for (const line of ["init --region US", "import ../in.yaml", "secret generate team", "secret init"])
    expect((await fleet(line.split(" "), { env })).err).toContain(advice);
  expect(contents()).toEqual(before);
  expect((await fleet(["init", "--region", "US", "-f", "./fleet"], { env })).code).toBe(0);
});
