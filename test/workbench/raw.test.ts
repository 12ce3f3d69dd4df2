import { expect, onTestFinished, test } from "bun:test";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import * as fc from "fast-check";
import { createBench } from "../../src/workbench/bench.ts";
import { runVendor } from "../../src/workbench/vendor/raw.ts";
import { confine, isHarmless, mayErase, needsBoard, takePort } from "../../src/workbench/vendor/raw-arguments.ts";
import { fuzz } from "../helpers/fuzz.ts";
import { standIns } from "./stand-ins.ts";

const host = { env: { HOME: "/home/pi" } };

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

test.each([
  ["version", false, false],
  ["image_info a.bin", false, false],
  ["--chip esp32 merge-bin -o a.bin 0 b.bin", false, false],
  ["write-flash --help", false, false],
  ["chip-id", true, false],
  ["read-flash 0 1 version", true, false],
  ["write-flash 0 version", true, true],
  ["write_flash 0x670000 littlefs.bin", true, true],
  ["erase-region 0 4096", true, true],
])("esptool %s needs a board: %p, and may erase its key: %p", (line, board, erase) => {
  expect([needsBoard(line.split(" ")), mayErase(line.split(" "))]).toEqual([board, erase]);
});

test.each([
  ["--port=/dev/a run", "/dev/a", "run"],
  ["-p COM3 run", "COM3", "run"],
  ["-p/dev/a run", "/dev/a", "run"],
  ["dfu serial -pkg /a.zip -p /dev/b", "/dev/b", "dfu serial -pkg /a.zip"],
  ["write-flash -p 0x0 /a.bin", undefined, "write-flash -p 0x0 /a.bin"],
])("the port is taken out of %s", (line, port, rest) => {
  expect(takePort(line.split(" "))).toEqual({ port, rest: rest.split(" ") });
});

test.each([
  ["esptool", "merge-bin -o ~/.profile 0 a.bin", "is not passed on"],
  ["esptool", "merge-bin -o/a.bin 0 a.bin", "is not passed on"],
  ["esptool", "write-flash 0 fleet/secrets.yaml", "is not passed on"],
  ["esptool", "@more.bin", "is not passed on"],
  ["esptool", "--port /dev/second run", "is not passed on"],
  ["esptool", "--port COM4 run", "is not passed on"],
  ["esptool", "--por=spy://a.bin run", "is not passed on"],
  ["nrfutil", "keys --show-sk code a.pem", "is not passed on"],
  ["picotool", "save -a ../run -t bin", "is not passed on"],
  ["esptool", "--trace read-flash 0 ALL a.bin", "--include-secrets"],
  ["esptool", "-vt read-flash 0 ALL a.bin", "--include-secrets"],
  ["esptool", "verify-flash --diff 0 a.bin", "--include-secrets"],
  ["esptool", "read_mem 0x3c000000", "--include-secrets"],
])("%s %s is refused", (vendor, line, message) => {
  expect(() => confine(host, vendor, line.split(" "))).toThrow(message);
});

test("words are passed as they are, and firmware files by their whole paths", () => {
  const words = ["--override-vddsdio", "1.8V", "write-flash", "--flash-size=8MB", "--dont-append-digest", "0x0"];
  expect(confine(host, "esptool", [...words, "~/my files/a.bin", "--output=b.BIN"])).toEqual([
    ...words,
    "/home/pi/my files/a.bin",
    `--output=${resolve("b.BIN")}`,
  ]);
  expect(confine({ ...host, includeSecrets: true }, "esptool", ["--trace"])).toEqual(["--trace"]);
});

test("no argument that passes names a path but that of a firmware file", async () => {
  const pieces = fc.constantFrom("-o", "--out=", "/", "..", "~", "\\", "@", "a", ".bin", ".sh", "\n", " ", "1.5", ":");
  const property = fc.property(fc.string({ unit: pieces, maxLength: 6 }), (arg) => {
    try {
      const [passed] = confine(host, "picotool", [arg]);
      return !/[/\\~@:]|\.\./.test(passed) || /^(--[\w-]+=)?\/.*\.bin$/.test(passed);
    } catch ({ code }) {
      return code === "refused";
    }
  });
  await fc.assert(property, fuzz(2000));
});

test("a file that is named by a plain word lands in a new folder, which is kept only then", async () => {
  const picotool = ([verb, name], { cwd }) => (verb === "save" ? writeFileSync(join(cwd, name), "") : {});
  const { env, calls } = standIns({ picotool });
  await runVendor(createBench(env), "picotool", ["version"]);
  const { output } = await runVendor(createBench(env), "picotool", ["save", "Makefile"]);
  onTestFinished(() => rmSync(calls[1].cwd, { recursive: true }));
  expect(calls.map(({ cwd }) => existsSync(cwd))).toEqual([false, true]);
  expect(output).toContain(`Its files are in ${calls[1].cwd}.`);
});
