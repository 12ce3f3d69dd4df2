// Stand-ins for the helper programs. Each is a real process, which asks the test over loopback what to print and how to end.
import { onTestFinished } from "bun:test";
import { chmodSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { systemClock } from "../../src/support/clock.ts";
import { folderWith } from "../helpers/cli.ts";

const script = (url) => `#!${process.execPath}
const call = { args: process.argv.slice(2), env: process.env, cwd: process.cwd(), pid: process.pid };
const { out = "", err = "", code = 0, hang } = await (await fetch("${url}", { method: "POST", body: JSON.stringify(call) })).json();
await Bun.write(Bun.stdout, out);
await Bun.write(Bun.stderr, err);
if (hang) await Bun.sleep(60_000);
process.exit(code);
`;

/** `programs` are functions from the arguments to `{ out, err, code, hang }`, by name. `env` finds only these. */
export function standIns(programs) {
  const folder = folderWith();
  const calls = [];
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    idleTimeout: 0,
    async fetch(request) {
      const name = new URL(request.url).pathname.slice(1);
      const call = { name, ...(await request.json()) };
      calls.push(call);
      return Response.json((await programs[name](call.args, call)) ?? {});
    },
  });
  onTestFinished(() => server.stop(true));
  for (const name of Object.keys(programs)) {
    writeFileSync(join(folder, name), script(`${server.url}${name}`));
    chmodSync(join(folder, name), 0o755);
  }
  return {
    env: { PATH: folder },
    folder,
    calls,
    lines: () => calls.map(({ name, args }) => [name, ...args].join(" ")),
  };
}

/** Real time for short waits, while a long one, such as a time-out, is skipped once `skip` has been called. */
export function impatientClock() {
  let ahead = 0;
  const waiting = new Map();
  return {
    now: () => systemClock.now() + ahead,
    after(ms, callback) {
      const cancel = systemClock.after(ms, () => waiting.delete(cancel) && callback());
      waiting.set(cancel, { ms, callback });
      return () => waiting.delete(cancel) && cancel();
    },
    /** Lets `ms` pass at once, and fires the timers of at least 10 s. */
    skip(ms = 3600_000) {
      ahead += ms;
      for (const [cancel, timer] of [...waiting]) {
        if (timer.ms < 10_000) continue;
        waiting.delete(cancel);
        cancel();
        timer.callback();
      }
    },
  };
}

/** A clock on which everything takes a fraction of its time. */
export function fastClock(factor) {
  return { now: () => systemClock.now() * factor, after: (ms, callback) => systemClock.after(ms / factor, callback) };
}

const section = (name, options) => [name, Object.entries(options)];
const meta = (values) =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [`custom_meshtastic_${key}`, value]));

/** In the shape of `pio project config --json-output`. */
export const PIO_CONFIG = [
  section("esp32s3_base", { extends: ["esp32_common"] }),
  section("tab_base", { extends: ["esp32s3_base"] }),
  section("env:heltec-v3", {
    ...meta({ hw_model: "43", hw_model_slug: "HELTEC_V3", architecture: "esp32-s3", display_name: "Heltec V3" }),
    ...meta({ actively_supported: "true", support_level: "1", tags: "Heltec" }),
    board_level: "pr",
    monitor_speed: 115200,
    build_flags: ["-D HELTEC_V3", "-DUSERPREFS_NETWORK_WIFI_PSK=hunter2hunter2"],
  }),
  section(
    "env:t-beam-1w",
    meta({ architecture: "esp32s3", actively_supported: "false", support_level: "3", tags: "LilyGo, GPS" }),
  ),
  section("env:mesh-tab", { extends: ["tab_base"], board_level: "extra", monitor_speed: 460800 }),
  section(
    "env:rak4631",
    meta({ hw_model: "9", architecture: "nrf52840", actively_supported: "true", support_level: "1" }),
  ),
  section("env:native", { extends: ["native_base"] }),
];

/** A checkout, and a `pio` for it. `run` answers `pio run`. */
export function pioIn(run = () => ({})) {
  const root = folderWith({ "platformio.ini": "" });
  const pio = (args, call) =>
    args[0] === "project" ? { out: `A notice\n${JSON.stringify(PIO_CONFIG)}\n` } : run(args, { ...call, root });
  return { root, pio, env: { MESHTASTIC_FIRMWARE_ROOT: root } };
}

/** `uhubctl` with one hub of four ports, which is the root hub of `usbBus()`. */
export function hub({ onSwitch = () => {}, isStuck = false, devices = {} } = {}) {
  const powered = [true, true, true, true];
  const status = (kind, ports) =>
    [
      `${kind} status for hub 1 [1d6b:0002 Linux xHCI Host Controller, USB 2.00, 4 ports, ppps]`,
      ...ports.map((port) => `  Port ${port}: ${powered[port - 1] ? "0100 power" : "0000 off"}${devices[port] ?? ""}`),
      "",
    ].join("\n");
  const uhubctl = async (args) => {
    if (args.length === 0) return { out: status("Current", [1, 2, 3, 4]) };
    const [, location, , port, , action] = args;
    if (location !== "1") return { err: `No compatible devices detected at location ${location}!\n`, code: 1 };
    const ports = port <= 4 ? [Number(port)] : [];
    let out = "";
    for (const isOn of { on: [true], off: [false], cycle: [false, true] }[action]) {
      out += status("Current", ports);
      for (const each of isStuck ? [] : ports) {
        powered[each - 1] = isOn;
        await onSwitch(each, isOn);
      }
      out += `Sent power ${isOn ? "on" : "off"} request\n${status("New", ports)}`;
    }
    return { out };
  };
  return { uhubctl, powered };
}
