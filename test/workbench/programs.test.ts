import { expect, test } from "bun:test";
import { chmodSync, existsSync, mkdirSync, readFileSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { maskSecrets } from "../../src/operate/mask.ts";
import { createBench } from "../../src/workbench/bench.ts";
import { findProgram } from "../../src/workbench/programs/find.ts";
import { runProgram } from "../../src/workbench/programs/run.ts";
import { parseChipInfo } from "../../src/workbench/vendor/esptool.ts";
import { parsePicoInfo } from "../../src/workbench/vendor/picotool.ts";
import { isHarmless, needsBoard, portIn } from "../../src/workbench/vendor/raw.ts";
import { eventually } from "../helpers/agent.ts";
import { fleet, folderWith } from "../helpers/cli.ts";
import { impatientClock, pioIn, standIns } from "./stand-ins.ts";

const LONG = { timeoutSeconds: 60 };
const isAlive = (pid) => existsSync(`/proc/${pid}`) && !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, "utf8"));

test("a program is found by its setting, on PATH, or where its installer puts it", () => {
  const { folder } = standIns({ "esptool.py": () => {}, other: () => {} });
  const HOME = folderWith({ ".platformio/penv/bin/keep": "" });
  symlinkSync(join(folder, "other"), join(HOME, ".platformio/penv/bin/pio"));
  expect(findProgram("esptool", { PATH: folder })).toBe(join(folder, "esptool.py"));
  expect(findProgram("esptool", { PATH: folder, MESHTASTIC_ESPTOOL_BIN: "other" })).toBe(join(folder, "other"));
  expect(findProgram("pio", { HOME })).toBe(join(HOME, ".platformio/penv/bin/pio"));
  expect(findProgram("picotool", { HOME, MESHTASTIC_PICOTOOL_BIN: "~/.platformio/penv/bin/pio" })).toStartWith(HOME);
  expect(() => findProgram("esptool", { PATH: folder, MESHTASTIC_ESPTOOL_BIN: HOME })).toThrow("is not a program");
});

test("a missing program says how to install it, and a broken one says so", async () => {
  await expect(runProgram(createBench({}), "esptool", [], LONG)).rejects.toThrow(
    /pipx install esptool.*MESHTASTIC_ESPTOOL_BIN/,
  );
  const PATH = folderWith({ esptool: "#!/a/python/that/was/removed\n" });
  chmodSync(join(PATH, "esptool"), 0o755);
  await expect(runProgram(createBench({ PATH }), "esptool", [], LONG)).rejects.toThrow(
    /Cannot start .*Install it again/,
  );
});

test("arguments pass no shell, and the result has a tail that is masked and safe to print", async () => {
  const lines = Array.from({ length: 500 }, (_, index) => `line ${index}\r`).join("");
  const out = `${lines}\u001b[31mred\u001b[0m\u0008\n-DUSERPREFS_CHANNEL_0_PSK={ 0x38, 0x4b }\nlast`;
  const { env, calls } = standIns({ picotool: () => ({ out, code: 3 }) });
  const args = ["a b", "$HOME;*", '"'];
  const ran = await runProgram(createBench(env), "picotool", args, LONG);
  expect(calls[0].args).toEqual(args);
  expect(ran.exitCode).toBe(3);
  expect(ran.output.split("\n")).toHaveLength(200);
  expect(ran.output).toEndWith("line 499\nred\\u0008\n-DUSERPREFS_CHANNEL_0_PSK= (masked)\nlast");
});

test.each(["time-out", "cancel"])("a %s ends a program that hangs, and what it has started", async (way) => {
  const PATH = folderWith({ picotool: "#!/bin/sh\n/bin/sleep 60 &\necho $$ $!\nwait\n" });
  chmodSync(join(PATH, "picotool"), 0o755);
  const [clock, cancel, pids] = [impatientClock(), new AbortController(), []];
  const onOutput = (line) => {
    pids.push(...line.split(" "));
    if (way === "cancel") cancel.abort();
    else clock.skip();
  };
  const running = runProgram(createBench({ PATH }, { clock, signal: cancel.signal, onOutput }), "picotool", [], LONG);
  await expect(running).rejects.toThrow(way === "cancel" ? "was cancelled" : /did not end within 1m.*\n {2}\d+ \d+/);
  expect(pids).toHaveLength(2);
  await eventually(() => !pids.some(isAlive));
});

test.each([
  "DEBUG | 00:00:01 1 Restored key 5e c2 e7 00",
  "INFO  | Connecting directly to MQTT server a, port: 1883, username: me, password: 5e c2",
  "INFO  | Bluetooth pin set to '5e'",
  "INFO  | *** Enter passkey 5e on the peer side ***",
  "DEBUG | Attempt encrypt with shared_key starting with:  5e c2",
  '-DUSERPREFS_MQTT_PASSWORD=\\"5e\\"',
  "Received text msg from=0x1, msg=https://meshtastic.org/e/?add=true#5e",
])("the secret is masked in: %s", (line) => {
  expect(maskSecrets(line)).not.toContain("5e");
  expect(maskSecrets(line)).toStartWith(line.slice(0, 20));
});

test("esptool 4 is understood, whose words differ from those of 5", () => {
  const output = [
    "Detecting chip type... Unsupported detection protocol, switching and trying again...",
    "Detecting chip type... ESP32",
    "Chip is ESP32-PICO-D4 (revision v1.1)",
    "Features: WiFi, BT, Dual Core",
    "Crystal is 40MHz",
    "MAC: 24:0a:c4:00:01:10",
    "Detected flash size: 4MB",
  ].join("\n");
  expect(parseChipInfo(output)).toEqual({
    chip: "esp32",
    description: "ESP32-PICO-D4 (revision v1.1)",
    features: ["WiFi", "BT", "Dual Core"],
    crystalMhz: 40,
    mac: "24:0a:c4:00:01:10",
    flashBytes: 4 * 2 ** 20,
  });
});

test("picotool's sections are read", () => {
  const output =
    "Program Information\nname:   blink\nfeatures:  UART\nUSB\nFixed Pin Information\nnone\nDevice Information\nflash size:   2048K";
  expect(parsePicoInfo(output)).toEqual([
    { title: "Program Information", values: { name: "blink", features: "UART, USB" } },
    { title: "Fixed Pin Information", values: {} },
    { title: "Device Information", values: { "flash size": "2048K" } },
  ]);
});

test.each([
  ["esptool", "--chip esp32 read_mac", true],
  ["esptool", "write-flash --help", true],
  ["esptool", "image-info a.bin", true],
  ["esptool", "--chip esp32 erase-flash", false],
  ["esptool", "read-flash 0 ALL keys.bin", false],
  ["esptool", "write-flash 0 version", false],
  ["esptool", "@arguments.txt", false],
  ["nrfutil", "dfu serial --help", true],
  ["nrfutil", "--verbose dfu serial -pkg a.zip", false],
  ["picotool", "info -a", true],
  ["picotool", "info -f", false],
  ["picotool", "otp set 1 1", false],
])("%s %s is harmless: %p", (vendor, line, expected) => {
  expect(isHarmless(vendor, line.split(" "))).toBe(expected);
});

test("esptool needs a port for whatever is not done on files", () => {
  expect(
    ["version", "image_info a.bin", "chip-id", "write-flash 0 version"].map((line) => needsBoard(line.split(" "))),
  ).toEqual([false, false, true, true]);
});

test("a port among raw arguments is noticed", () => {
  const lines = ["--port=/dev/a run", "-p COM3 run", "dfu serial -pkg /a.zip -p /dev/b", "write-flash -p 0x0 /a.bin"];
  expect(lines.map((line) => portIn(line.split(" ")))).toEqual(["/dev/a", "COM3", "/dev/b", undefined]);
});

function withPio(run) {
  const checkout = pioIn(run);
  const programs = standIns({ pio: checkout.pio });
  return {
    ...programs,
    root: checkout.root,
    run: (...argv) => fleet(argv, { env: { ...programs.env, ...checkout.env } }),
  };
}

test.each([
  [[], "heltec-v3 mesh-tab t-beam-1w native rak4631"],
  [["--architecture", "ESP32S3"], "heltec-v3 mesh-tab t-beam-1w"],
  [["--supported"], "heltec-v3 rak4631"],
  [["--support-level", "3"], "t-beam-1w"],
  [["--board-level", "extra"], "mesh-tab"],
  [["tbeam", "lilygo"], "t-beam-1w"],
])("fleet boards %j", async (filter, names) => {
  const { boards } = (await withPio().run("boards", "--format", "json", ...filter)).json();
  expect(boards.map(({ env }) => env).join(" ")).toBe(names);
});

test("a board's options are shown without secrets, and a wrong name or checkout is explained", async () => {
  const { run, env } = withPio();
  expect((await run("boards", "--show", "Heltec_V3")).out).toMatch(/-D HELTEC_V3\n.*WIFI_PSK= \(masked\)/);
  expect((await run("build", "rak4361")).err).toContain('Did you mean "rak4631"?');
  expect((await fleet(["boards"], { env })).err).toContain("Set MESHTASTIC_FIRMWARE_ROOT");
  expect((await fleet(["boards"], { env: { ...env, MESHTASTIC_FIRMWARE_ROOT: env.PATH } })).err).toContain(
    "no platformio.ini",
  );
});

test("fleet build lists the files of this build, and not those of an earlier commit", async () => {
  const { run, calls, root } = withPio((args, call) => {
    const folder = join(call.root, ".pio/build/rak4631");
    mkdirSync(folder, { recursive: true });
    for (const name of ["firmware-rak4631-2.7.26.aaaaaaa.uf2", "firmware-rak4631-2.7.26.fffffff.uf2", "main.o"])
      writeFileSync(join(folder, name), "");
    utimesSync(join(folder, "firmware-rak4631-2.7.26.fffffff.uf2"), 1, 1);
    return { out: `ran ${args.at(-1)}\n` };
  });
  const { out, err } = await run("build", "rak4631", "--clean", "-D", "DEBUG_HEAP=1", "-D", "QUIET");
  expect(out).toBe(`${root}/.pio/build/rak4631/firmware-rak4631-2.7.26.aaaaaaa.uf2\n`);
  expect(err).toBe("ran clean\nran mtjson\n");
  expect(calls.at(-1)).toMatchObject({
    cwd: root,
    env: { PLATFORMIO_BUILD_FLAGS: "-DDEBUG_HEAP=1 -DQUIET", PLATFORMIO_SETTING_ENABLE_TELEMETRY: "no" },
  });
  expect((await run("build", "rak4631", "-D", "A=two words")).err).toContain("may hold only letters");
});

test("a build that fails is an error with its last lines", async () => {
  const { code, err } = await withPio(() => ({ err: "main.cpp:1: error: oops\n", code: 1 })).run("build", "rak4631");
  expect([code, err]).toEqual([1, expect.stringMatching(/pio failed with exit code 1.*\n {2}main.cpp:1: error: oops/)]);
});
