// fleet as users get it, run outside the checkout: from a tarball, from a git URL, and as one executable.
import { afterAll, beforeAll, expect, onTestFinished, test } from "bun:test";
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { valueOn } from "../helpers/bench.ts";
import { folderWith, ROOT, radioOnPort } from "../helpers/cli.ts";
import { describeWith } from "../helpers/programs.ts";
import { radioOnBle } from "../link/bluez.ts";
import { radioOnSerial } from "../link/usb-bus.ts";
import { serveRegistry } from "./registry.ts";

const SLOW = 240_000;
const BUN = process.execPath;
const home = mkdtempSync(join(tmpdir(), "fleet-install-"));
const WITHOUT_BUN = { HOME: home, PATH: join(home, "nothing") };
const WITH_BUN = { HOME: home, PATH: `${home}/bin:/usr/bin:/bin` };
let registry = {};

beforeAll(() => {
  mkdirSync(join(home, "bin"));
  symlinkSync(BUN, join(home, "bin/bun"));
  registry = serveRegistry(ROOT);
});
afterAll(async () => {
  await registry.stop(true);
  rmSync(home, { recursive: true, force: true });
});

async function run(command, cwd, env = WITH_BUN) {
  const child = Bun.spawn(command, { cwd, env, stderr: "pipe" });
  const [out, err] = await Promise.all([child.stdout.text(), child.stderr.text()]);
  expect(await child.exited, `${command.join(" ")}\n${out}${err}`).toBe(0);
  return out;
}

async function install(source) {
  const project = mkdtempSync(join(home, "project-"));
  writeFileSync(join(project, "package.json"), '{ "name": "user", "type": "module" }');
  await run([BUN, "add", "--registry", registry.url.href, source], project);
  return project;
}

/** Follows the document to every file that it leads to, also those that are loaded later. */
async function expectWholePage(site) {
  const [due, sizes] = [new Set(["/"]), {}];
  for (const path of due) {
    const text = await (await fetch(`${site}${path}`)).text();
    sizes[path.replace(/-\w+\./, ".")] = text.length;
    for (const [name] of text.matchAll(/\w+-\w{8,}\.(js|css|svg)\b/g)) due.add(`/assets/${name}`);
  }
  for (const name of ["main.js", "main.css", "atlas.js", "plot.js"])
    expect(sizes[`/assets/${name}`], name).toBeGreaterThan(9999);
}

async function expectWholeProduct(program, env) {
  const { radio, url } = await radioOnPort();
  const manifest = `nodes: { a: { connect: "${url}", config: { lora: { region: US } } } }\nagent: { node: a, http: { port: 0 } }`;
  const cwd = folderWith({ "fleet/fleet.yaml": manifest });
  expect(await run([program, "demo"], cwd, env)).toContain("Plan: 3 in sync");
  expect(await run([program, "plan"], cwd, env)).toContain("UNSET → US");
  await run([program, "apply", "--yes"], cwd, env);
  expect(valueOn(radio, "config.lora.region", "flash")).toBe("US");

  const agent = Bun.spawn([program, "watch"], { cwd, env, stderr: "pipe" });
  onTestFinished(() => agent.kill("SIGKILL"));
  let log = "";
  for await (const chunk of agent.stderr.values({ preventCancel: true })) {
    log += Buffer.from(chunk);
    if (/http:\/\/127\S+\s/.test(log)) break;
  }
  const site = /http:\/\/127[\d.:]+/.exec(log)?.[0];
  await expectWholePage(site ?? log);
  expect(await (await fetch(`${site}/api/health`)).json()).toMatchObject({ ok: true });
  agent.kill("SIGTERM");
  expect(await agent.exited).toBe(0);
}

describeWith(["git", "tar", "dbus-daemon"], "installed", () => {
  test(
    "from a tarball, with its library and types",
    async () => {
      const tarball = join(home, "fleet.tgz");
      await run([BUN, "pm", "pack", "--filename", tarball], ROOT);
      const project = await install(tarball);
      await expectWholeProduct(join(project, "node_modules/.bin/fleet"), WITH_BUN);

      cpSync(join(ROOT, "examples/library.ts"), join(project, "example.ts"));
      expect(await run([BUN, "example.ts"], project)).toContain("ridge: applied, reboots: 1");
      const tsc = [BUN, join(ROOT, "node_modules/typescript/bin/tsc"), "--noEmit", "--strict", "--module", "preserve"];
      const types = ["--types", "node", "--typeRoots", join(ROOT, "node_modules/@types")];
      await run([...tsc, ...types, "example.ts"], project);
    },
    SLOW,
  );

  test(
    "from a git URL",
    async () => {
      const repository = join(home, "fleet.git");
      const git = ["git", `--git-dir=${repository}`, "-c", "user.name=test", "-c", "user.email=test@example.invalid"];
      await run([...git, "init", "--bare"], home);
      await run([...git, `--work-tree=${ROOT}`, "add", "--all"], ROOT);
      await run([...git, `--work-tree=${ROOT}`, "commit", "--message", "fleet"], ROOT);
      const project = await install(`git+file://${repository}`);
      await expectWholeProduct(join(project, "node_modules/.bin/fleet"), WITH_BUN);
    },
    SLOW,
  );

  test(
    "as one executable, with serial and Bluetooth, and deaf to a bunfig.toml",
    async () => {
      const program = join(home, "dist/fleet");
      await run([BUN, "scripts/build.ts", "native", program], ROOT);
      await expectWholeProduct(program, WITHOUT_BUN);

      const [serial, ble] = [radioOnSerial({ nodeNumber: 101 }), await radioOnBle({ nodeNumber: 102 })];
      const cwd = folderWith({
        "fleet/fleet.yaml": `nodes: { a: { connect: "${serial.url}" }, b: { connect: "${ble.url}" } }`,
        "bunfig.toml": 'preload = ["./exit.ts"]',
        "exit.ts": "process.exit(9);",
      });
      const out = await run([program, "plan", "--format", "json"], cwd, { ...WITHOUT_BUN, ...serial.env, ...ble.env });
      expect(JSON.parse(out).nodes.map(({ id }) => id)).toEqual(["!00000065", "!00000066"]);
      rmSync(dirname(program), { recursive: true });
    },
    SLOW,
  );
});
