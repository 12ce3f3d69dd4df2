import { expect, test } from "bun:test";
import { chmodSync, existsSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { maskSecrets } from "../../src/operate/mask.ts";
import { createBench } from "../../src/workbench/bench.ts";
import { findProgram } from "../../src/workbench/programs/find.ts";
import { runProgram } from "../../src/workbench/programs/run.ts";
import { parseChipInfo } from "../../src/workbench/vendor/esptool.ts";
import { parsePicoInfo } from "../../src/workbench/vendor/picotool.ts";
import { eventually } from "../helpers/agent.ts";
import { folderWith } from "../helpers/cli.ts";
import { impatientClock, standIns } from "./stand-ins.ts";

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
