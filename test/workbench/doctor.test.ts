import { expect, test } from "bun:test";
import { chmodSync, mkdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Preset } from "../../src/firmware/protobufs.ts";
import { examiner } from "../../src/workbench/doctor/check.ts";
import { renderJunit } from "../../src/workbench/doctor/junit.ts";
import { checkMesh } from "../../src/workbench/doctor/mesh.ts";
import { checkReboot } from "../../src/workbench/doctor/reboot.ts";
import { fleet, folderWith, manifestWith, radioOnPort } from "../helpers/cli.ts";
import { meshBench } from "../helpers/mesh-bench.ts";
import { describeWith } from "../helpers/programs.ts";
import { usbBus, withEnv } from "../link/usb-bus.ts";
import { standIns } from "./stand-ins.ts";

const byName = (checks) =>
  Object.fromEntries(checks.map(({ group, name, status, detail }) => [`${group}: ${name}`, `${status}: ${detail}`]));

/** A computer with an empty USB bus and no Bluetooth. */
async function doctor(folder, env = {}) {
  withEnv({ DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${folderWith()}/no-bus` });
  const { code, out, json } = await fleet(["doctor", "--format", "json", "-f", folder], { env });
  return { code, out, checks: byName(json().checks) };
}

test("a computer with nothing on it is healthy, as nothing is needed yet", async () => {
  usbBus();
  const { code, checks } = await doctor(join(folderWith(), "fleet"));
  expect(code).toBe(0);
  expect(checks["programs: esptool"]).toMatch(/^skip: .*pipx install esptool/);
  expect(checks["bluetooth: adapter"]).toStartWith("skip: No node needs it.");
});

test("what the manifests need and this computer lacks is a failure, with what to do", async () => {
  const bus = usbBus();
  const board = bus.plug();
  const folder = manifestWith(`
channels: { A: { passphrase: { env: PRESENT } }, B: { passphrase: { env: ABSENT } } }
nodes:
  a: { connect: "${board.url}", channels: [A, B] }
  b: { connect: "serial://${bus.root}/dev/ttyUSB7" }
  c: { connect: "ble://Meshtastic_3301" }
agent: { node: a, http: { token: { env: NO_TOKEN } } }
`);
  mkdirSync(join(dirname(folder), ".fleet"));
  chmodSync(join(dirname(folder), ".fleet"), 0o755);
  const programs = standIns({
    esptool: () => ({ out: "esptool v5.1.0\n" }),
    pio: () => ({ err: "No module named click\n", code: 1 }),
  });
  const env = { ...programs.env, PRESENT: "a passphrase to keep quiet", MESHTASTIC_FIRMWARE_ROOT: folder };
  const { code, out, checks } = await doctor(folder, env);
  expect(code).toBe(1);
  expect(out).not.toContain(env.PRESENT);
  expect(checks).toMatchObject({
    "files: state folder": expect.stringMatching(/^warn: .*chmod 700/),
    "secrets: values": expect.stringMatching(/^fail: .*ABSENT.*NO_TOKEN/s),
    [`serial: ${board.path()}`]: expect.stringMatching(/^pass/),
    [`serial: ${bus.root}/dev/ttyUSB7`]: expect.stringMatching(/^fail: .*no such port/),
    "bluetooth: adapter": expect.stringMatching(/^fail: .*BlueZ/),
    "programs: esptool": expect.stringMatching(/^pass: 5.1.0/),
    "programs: pio": expect.stringMatching(/^fail: .*No module named click/s),
    "programs: firmware checkout": expect.stringMatching(/^fail/),
  });
});

/** gw and a0 are on cables, and b0 is behind a0. */
async function examineMesh(spoil = () => {}, nodes = { a0: { via: undefined, connect: "tcp://a0" } }) {
  const bench = meshBench({ rings: [1, 1] });
  spoil(bench);
  const context = bench.contextFor(bench.manifest({ nodes }));
  const checks = [];
  const examine = examiner(bench.clock, (check) => checks.push(check));
  const work = async () => {
    for (const node of await checkMesh(examine, context, [...context.fleet.nodes.values()]))
      await checkReboot(examine, context, node);
  };
  await bench.clock.run(work());
  const failed = checks.filter(({ status }) => status === "fail");
  return { ...bench, checks: byName(checks), failed: Object.keys(byName(failed)) };
}

test("a healthy mesh passes every check, and each node is restarted once", async () => {
  const { checks, radios } = await examineMesh();
  const pairs = ["gw → a0", "gw → b0", "a0 → gw"];
  expect(Object.keys(checks).sort()).toEqual(
    [
      ...["link", "reboot"].flatMap((group) => ["gw", "a0", "b0"].map((name) => `${group}: ${name}`)),
      ...["traceroute", "telemetry", "direct message"].flatMap((group) => pairs.map((pair) => `${group}: ${pair}`)),
      "broadcast: gw → a0",
      "broadcast: a0 → gw",
    ].sort(),
  );
  expect(Object.entries(checks).filter(([, verdict]) => !verdict.startsWith("pass"))).toEqual([]);
  expect(checks["traceroute: gw → b0"]).toBe("pass: Through a0.");
  expect(Object.values(radios).map(({ stats }) => stats.reboots)).toEqual([1, 1, 1]);
});

test("a node that is off fails, although a relay's acknowledgement comes", async () => {
  const { failed } = await examineMesh(({ radios }) => radios.b0.powerOff());
  expect(failed).toEqual(["link: b0", "traceroute: gw → b0", "telemetry: gw → b0", "direct message: gw → b0"]);
});

test("a link that works one way shows in the broadcasts", async () => {
  const { checks } = await examineMesh(({ mesh, radios }) => {
    mesh.unlink(radios.gw, radios.a0);
    mesh.link(radios.gw, radios.a0, { oneWay: true });
  });
  expect([checks["broadcast: gw → a0"], checks["broadcast: a0 → gw"]]).toEqual([
    expect.stringMatching(/^pass/),
    expect.stringMatching(/^fail/),
  ]);
});

test("a node that has drifted to another preset is still expected to hear, and the cause is named", async () => {
  const { checks } = await examineMesh(({ radios: { a0 } }) => {
    const value = { ...a0.device.ram.config.lora, modemPreset: Preset.SHORT_FAST };
    a0.write({ case: "setConfig", value: { payloadVariant: { case: "lora", value } } });
  });
  expect(checks["broadcast: gw → a0"]).toMatch(/^fail: .*see fleet plan/);
});

test("with one node on a cable, a relay's echo is the proof of a broadcast", async () => {
  expect((await examineMesh(undefined, {})).checks["broadcast: gw"]).toStartWith("pass");
  expect((await examineMesh(({ radios }) => radios.a0.powerOff(), {})).failed).toContain("broadcast: gw");
});

test.each(["a0", "b0"])("a setting of %s that was never saved does not survive the restart", async (name) => {
  const { checks, failed } = await examineMesh(({ radios }) => {
    const value = { ...radios[name].device.ram.config.lora, hopLimit: 5 };
    radios[name].write({ case: "beginEditSettings", value: true });
    radios[name].write({ case: "setConfig", value: { payloadVariant: { case: "lora", value } } });
  });
  expect(failed).toEqual([`reboot: ${name}`]);
  expect(checks[`reboot: ${name}`]).toContain("config.lora.hop_limit");
});

test("fleet doctor --mesh asks first, and writes its report also when a check fails", async () => {
  const { url, radio } = await radioOnPort();
  const folder = manifestWith(`nodes:\n  a: { connect: "${url}" }\n  spare: {}\n`);
  const report = join(folderWith(), "mesh.xml");
  const argv = ["doctor", "--mesh", "--junit", report, "-f", folder];
  expect((await fleet(argv)).err).toContain("restarts 1 node. There is no terminal to ask on. Add --yes.");
  const { code, out } = await fleet(argv, { answers: ["y"] });
  expect([code, radio.stats.reboots]).toEqual([1, 1]);
  expect(out).toMatch(/FAIL +link: a +It does not transmit.*Doctor: 1 passed, 1 failed, 0 warnings, 1 skipped/s);
  expect(readFileSync(report, "utf8")).toContain('<testsuites name="fleet doctor" tests="3" failures="1"');
});

describeWith(["python3"], "a JUnit report", () => {
  test("is XML whatever a radio is called, and its text comes back", async () => {
    const check = {
      group: "link",
      name: `<a & "b">`,
      status: "fail",
      detail: "one\ntwo \u0000\uffff\ud800 ]]>",
      seconds: 1,
    };
    const script =
      "import sys, json, xml.etree.ElementTree as E; c = E.parse(sys.stdin.buffer).find('*/testcase'); print(json.dumps([c.get('name'), c[0].get('message')]))";
    const python = Bun.spawn(["python3", "-c", script], { stdin: Buffer.from(renderJunit([check])) });
    expect(await python.stdout.json()).toEqual([check.name, "one\ntwo \\u0000\ufffd\ufffd ]]>"]);
  });
});
