// What is loaded when, and the native parts inside one executable.
import { expect, test } from "bun:test";
import { join } from "node:path";
import { folderWith, manifestWith, ROOT, radioOnPort } from "../helpers/cli.ts";
import { describeWith } from "../helpers/programs.ts";
import { radioOnBle } from "./bluez.ts";
import { radioOnSerial } from "./usb-bus.ts";

async function run(command, env = {}) {
  const child = Bun.spawn(command, { cwd: folderWith(), env: { PATH: process.env.PATH, ...env }, stderr: "pipe" });
  const [out, err] = await Promise.all([child.stdout.text(), child.stderr.text()]);
  expect(await child.exited, err).toBe(0);
  return out;
}

test("each link loads its own driver and no other", async () => {
  const spy = `process.on("exit", () => console.log(Object.keys(require.cache).join("\\n")));`;
  const preload = join(folderWith({ "spy.cjs": spy }), "spy.cjs");
  const driversFor = async ({ url, env }) => {
    const plan = [join(ROOT, "src/cli/main.ts"), "plan", "-f", manifestWith(`nodes: { one: { connect: ${url} } }`)];
    const loaded = await run([process.execPath, "--preload", preload, ...plan], env);
    return ["serialport", "noble", "dbus-next", "bonjour"].filter((name) => loaded.includes(name));
  };
  expect(await driversFor(await radioOnPort())).toEqual([]);
  expect(await driversFor(radioOnSerial())).toEqual(["serialport"]);
});

describeWith(["dbus-daemon"], "compiled", () => {
  test("serial and Bluetooth work with no node_modules in reach", async () => {
    const folder = folderWith({
      "main.ts": `import { dialTo, numberAt } from ${JSON.stringify(join(import.meta.dir, "helpers.ts"))};
for (const url of process.argv.slice(2)) console.log(await numberAt(dialTo(url)));
console.log(Object.keys(require.cache).filter((path) => path.includes("node_modules")).length);`,
    });
    const program = join(folder, "program");
    // dbus-next names a package that it never uses.
    await run([
      process.execPath,
      "build",
      "--compile",
      "--external",
      "x11",
      join(folder, "main.ts"),
      "--outfile",
      program,
    ]);
    const [serial, ble] = [radioOnSerial({ nodeNumber: 101 }), await radioOnBle({ nodeNumber: 102 })];
    expect(await run([program, serial.url, ble.url], { ...serial.env, ...ble.env })).toBe("101\n102\n0\n");
  }, 120_000);
});
