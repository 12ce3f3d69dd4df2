// The workbench's command lines and parsers, judged by the real programs: scripts/check-peers.sh runs this.
// None of them reaches a device or the network. With MESHTASTIC_FIRMWARE_ROOT, the firmware's own files are read too.
import { describe, expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { openPty } from "../../src/sim/faces/pty.ts";
import { createBench } from "../../src/workbench/bench.ts";
import { getBoard, listBoards } from "../../src/workbench/firmware/boards.ts";
import { buildFirmware, cleanBuild } from "../../src/workbench/firmware/build.ts";
import { runPio } from "../../src/workbench/firmware/platformio.ts";
import { writeEsp } from "../../src/workbench/flash/write-esp.ts";
import { insistOnFirmware } from "../../src/workbench/image/fit.ts";
import { readImage } from "../../src/workbench/image/image.ts";
import { esptoolOn } from "../../src/workbench/vendor/esptool.ts";
import { sendPackage, withPackage } from "../../src/workbench/vendor/nrfutil.ts";
import { runVendor } from "../../src/workbench/vendor/raw.ts";
import { listHubs, switchPort } from "../../src/workbench/vendor/uhubctl.ts";
import { folderWith } from "../helpers/cli.ts";
import { describeWith } from "../helpers/programs.ts";
import { espImage, factoryImage, partitionTable, uf2Image, VERSION } from "../workbench/images.ts";
import { espRom } from "./workbench-esp-rom.ts";

const SLOW = 180_000;
const STEM = `firmware-heltec-v3-${VERSION}`;
const { PATH, MESHTASTIC_FIRMWARE_ROOT } = process.env;
const benchWith = (env = {}) =>
  createBench({ PATH, PLATFORMIO_CORE_DIR: folderWith(), PYTHONDONTWRITEBYTECODE: "1", ...env });

describeWith(["esptool"], "esptool", () => {
  test(
    "finds the test images valid, and what it merges is read as a factory image",
    async () => {
      const folder = folderWith({
        "app.bin": espImage(),
        "boot.bin": espImage({ isApp: false }),
        "table.bin": partitionTable(),
      });
      const [app, boot, table, merged] = ["app", "boot", "table", "merged"].map((name) => join(folder, `${name}.bin`));
      const { output } = await runVendor(benchWith(), "esptool", ["image-info", app]);
      expect(output).toMatch(/ESP32-S3.*Checksum: \w+ \(valid\).*Validation hash: \w+ \(valid\)/s);
      const parts = ["0x0", boot, "0x8000", table, "0x10000", app];
      await runVendor(benchWith(), "esptool", [
        "--chip",
        "esp32s3",
        "merge-bin",
        "-o",
        merged,
        "--flash-size",
        "16MB",
        ...parts,
      ]);
      expect(readImage(merged)).toMatchObject({ format: "factory", chip: "esp32s3", version: VERSION });
    },
    SLOW,
  );

  test(
    "describes an emulated chip, writes each file of a factory image at its place, then an update, and erases",
    async () => {
      const { port, flash } = espRom();
      const bench = benchWith();
      const update = espImage({ version: "2.7.27.aaaaaaa" });
      const beside = {
        "mt-esp32s3-ota.bin": "load",
        [`littlefs-heltec-v3-${VERSION}.bin`]: "file",
        "update.bin": update,
      };
      const folder = folderWith({ [`${STEM}.factory.bin`]: factoryImage(), ...beside });
      const textAt = (offset) => flash.toString("latin1", offset, offset + 4);
      const info = { chip: "esp32s3", mac: "02:00:11:22:33:01", flashBytes: 8 * 2 ** 20, crystalMhz: 40 };
      expect(await (await esptoolOn(bench, port)).chipInfo()).toMatchObject({
        ...info,
        features: expect.arrayContaining([expect.stringMatching(/^Wi-?Fi$/)]),
      });

      flash.write("mine", 0x700000);
      await writeEsp(bench, port, readImage(join(folder, `${STEM}.factory.bin`)), { mac: "020011223301" });
      expect(flash.subarray(0, factoryImage().length).equals(factoryImage())).toBe(true);
      expect([0x5d0000, 0x670000, 0x700000].map(textAt)).toEqual(["load", "file", "\xff\xff\xff\xff"]);
      await writeEsp(bench, port, readImage(join(folder, "update.bin")));
      expect([flash.indexOf(update), textAt(0x670000)]).toEqual([0x10000, "file"]);
      await (await esptoolOn(bench, port)).erase();
      expect(flash.indexOf(update)).toBe(-1);
    },
    SLOW,
  );
});

describeWith(["adafruit-nrfutil"], "adafruit-nrfutil", () => {
  test(
    "packs a UF2 file's program, and its failure to send that is noticed although it exits with 0",
    async () => {
      const uf2 = readImage(join(folderWith({ "a.uf2": uf2Image() }), "a.uf2"));
      const pty = openPty(() => {});
      await withPackage(benchWith(), uf2, async (path) => {
        expect(readImage(path).program.equals(uf2.program)).toBe(true);
        await expect(sendPackage(benchWith(), pty.path, path)).rejects.toThrow(
          /^adafruit-nrfutil failed\. .*Possible causes/s,
        );
      }).finally(() => pty.terminal.close());
    },
    SLOW,
  );
});

describeWith(["uhubctl", "cc"], "uhubctl", () => {
  test(
    "lists and switches an emulated hub",
    async () => {
      const LD_PRELOAD = join(folderWith(), "hub.so");
      expect(
        await Bun.spawn(["cc", "-shared", "-fPIC", "-o", LD_PRELOAD, join(import.meta.dir, "workbench-hub.c")]).exited,
      ).toBe(0);
      const bench = benchWith({ LD_PRELOAD });
      const [{ location, ports }] = await listHubs(bench);
      expect([location, ports.length]).toEqual(["250-1", 4]);
      expect(ports[1]).toEqual({
        port: 2,
        isPowered: true,
        flags: ["power", "enable", "connect"],
        device: "239a:8029 RAKwireless WisCore [4631] D5E8A1B2",
      });
      for (const action of ["off", "on", "cycle"]) await switchPort(bench, { location, port: 2 }, action, 0.1);
      await expect(switchPort(bench, { location, port: 9 }, "off")).rejects.toThrow("has no port 9");
      await expect(switchPort(bench, { location: "250-2", port: 1 }, "off")).rejects.toThrow("Few hubs can switch");
      await expect(listHubs(benchWith({ LD_PRELOAD, HUB_FORBIDDEN: "1" }))).rejects.toThrow("udev rules");
    },
    SLOW,
  );
});

describeWith(["pio"], "PlatformIO", () => {
  test(
    "gives the boards, and takes the command lines",
    async () => {
      // With no platform, it stops after it has read its arguments and before it fetches anything.
      const ini =
        "[nrf52840_base]\nmonitor_speed = 9600\n[env:one]\nextends = nrf52840_base\ncustom_meshtastic_tags = A, B\n";
      const bench = benchWith({ MESHTASTIC_FIRMWARE_ROOT: folderWith({ "platformio.ini": ini }) });
      const board = await getBoard(bench, "one");
      expect(board).toMatchObject({ architecture: "nrf52840", tags: ["A", "B"], monitorSpeed: 9600 });
      await expect(buildFirmware(bench, board)).rejects.toThrow("specify platform for 'one'");
      await expect(cleanBuild(bench, board)).rejects.toThrow("specify platform for 'one'");
      const upload = ["run", "--environment", "one", "--target", "upload", "--upload-port", "none"];
      expect((await runPio(bench, upload, { timeoutSeconds: 120 })).output).toContain("specify platform for 'one'");
    },
    SLOW,
  );
});

describe.if(MESHTASTIC_FIRMWARE_ROOT !== undefined)("the firmware's checkout", () => {
  test(
    "has an architecture for each of its boards",
    async () => {
      const root = MESHTASTIC_FIRMWARE_ROOT;
      const boards = await listBoards(benchWith({ MESHTASTIC_FIRMWARE_ROOT }));
      const declared = [...new Bun.Glob("variants/**/platformio.ini").scanSync(root)].flatMap((file) =>
        [...readFileSync(join(root, file), "utf8").matchAll(/^\[env:(.+?)\]/gm)].map(([, env]) => env),
      );
      expect(boards.map(({ env }) => env).sort()).toEqual([...new Set(declared)].sort());
      expect(boards.filter(({ architecture }) => !architecture)).toEqual([]);
      expect(boards.find(({ env }) => env === "rak4631")).toMatchObject({
        architecture: "nrf52840",
        hardware: "RAK4631",
        hardwareNumber: 9,
      });
    },
    SLOW,
  );

  test("has erasers and bootloaders, which are read and not taken for firmware", () => {
    const folder = join(MESHTASTIC_FIRMWARE_ROOT, "bin");
    const names = readdirSync(folder).filter((name) => /\.(uf2|zip)$/.test(name));
    expect(names.length).toBeGreaterThan(2);
    for (const name of names)
      expect(() => insistOnFirmware(readImage(join(folder, name)))).toThrow(
        /erase/.test(name) ? "no Meshtastic firmware" : "bootloader",
      );
  });
});
