import { expect, test } from "bun:test";
import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { zipSync } from "fflate";
import { findMisfits } from "../../src/workbench/image/fit.ts";
import { readImage } from "../../src/workbench/image/image.ts";
import { folderWith } from "../helpers/cli.ts";
import { fuzz } from "../helpers/fuzz.ts";
import { dfuImage, espImage, factoryImage, uf2Image, VERSION } from "./images.ts";

const STEM = `firmware-heltec-v3-${VERSION}`;
const read = (name, bytes, beside = {}) => readImage(join(folderWith({ [name]: bytes, ...beside }), name));

test.each([
  [`${STEM}.bin`, espImage(), { format: "update", chip: "esp32s3", board: "heltec-v3" }],
  [`${STEM}-update.bin`, espImage(), { format: "update", board: "heltec-v3" }],
  [`${STEM}.bin`, factoryImage(), { format: "factory", chip: "esp32s3" }],
  [`${STEM}.factory (1).BIN`, factoryImage({ chip: "esp32" }), { format: "factory", chip: "esp32" }],
  ["new.uf2", uf2Image(), { format: "uf2", chip: "nrf52840", address: 0x26000, board: undefined }],
  ["new.uf2", uf2Image({ family: "rp2040", address: 0x10000000 }), { chip: "rp2040" }],
  [`firmware-rak4631-${VERSION}-ota.zip`, dfuImage(), { format: "dfu", board: "rak4631" }],
])("%s is told by its bytes", (name, bytes, expected) => {
  expect(read(name, bytes)).toMatchObject({ ...expected, version: VERSION });
});

test("the version is the program's, whatever the name says, and a build outside git has no commit", () => {
  expect(read("firmware-heltec-v3-2.7.99.aaaaaaa.bin", espImage()).version).toBe(VERSION);
  expect(read("firmware-heltec-v3-2.7.26.bin", espImage({ version: "2.7.26" })).version).toBe("2.7.26");
});

test.each([
  ["an empty file", "", "not an ESP32 .bin"],
  ["an error page", "<html>Not found</html>", "not an ESP32 .bin"],
  ["a release's archive", zipSync({ "a.bin": espImage() }), "Unpack a release's archive"],
  ["an ESP32 bootloader", espImage({ isApp: false }), "bootloader or a fragment"],
  ["an nRF52 bootloader", uf2Image({ family: "bootloader" }), "update of the bootloader"],
  ["a bootloader's package", dfuImage({ part: "softdevice_bootloader" }), "update of the bootloader"],
  ["a wrong CRC", dfuImage({ crcOff: 1 }), "checksum is wrong"],
  ["a missing block", uf2Image().subarray(512), "3 of its 4 blocks"],
  ["a changed byte", Buffer.from(espImage().with(700, 1)), "checksum is wrong"],
])("%s is refused", (_, bytes, message) => {
  expect(() => read("firmware.bin", bytes)).toThrow(message);
});

test("a file that was cut short anywhere is refused, with an error for people", async () => {
  const path = join(folderWith(), "image");
  const images = fc.constantFrom(espImage(), factoryImage(), uf2Image(), dfuImage());
  const property = fc.property(images, fc.nat(), fc.boolean(), (bytes, at, isNearEnd) => {
    const cut = 1 + (at % (isNearEnd ? 300 : bytes.length));
    writeFileSync(path, bytes.subarray(0, -cut));
    expect(() => readImage(path)).toThrow("cannot be flashed");
  });
  await fc.assert(property, fuzz(150));
});

test("a factory image takes the files beside it, at the offsets of its own table, if they are whole", () => {
  const md5 = createHash("md5").update("files").digest("hex");
  const name = `littlefs-heltec-v3-${VERSION}.bin`;
  const sidecar = `\ufeff${JSON.stringify({ platformioTarget: "heltec-v3", hwModel: 43, files: [{ name, md5 }] })}\r\n`;
  const beside = { [name]: "files", "mt-esp32s3-ota.bin": "loader", [`${STEM}.mt.json`]: sidecar };
  const image = read(`${STEM}.factory.bin`, factoryImage(), beside);
  expect(image.hardware).toBe(43);
  expect(image.companions.map(({ partition }) => partition.offset)).toEqual([0x5d0000, 0x670000]);
  expect(() => read(`${STEM}.factory.bin`, factoryImage(), { ...beside, [name]: "fil" })).toThrow("MD5");
  expect(() => read(`${STEM}.bin`, factoryImage(), { "bleota-s3.bin": Buffer.alloc(2 ** 20) })).toThrow(
    "its partition 655360",
  );
  expect(() => read(`${STEM}.bin`, espImage(), { [`${STEM}.mt.json`]: "{" })).toThrow("is not JSON");
});

test.each([
  [`${STEM}.bin`, "heltec-v3", { board: "heltec-v3" }, undefined],
  ["renamed.bin", "heltec-v3", { board: "heltec-v3" }, undefined],
  [`${STEM}.bin`, "heltec-v3", { board: "t-deck" }, "is for heltec-v3, and the radio runs t-deck"],
  [`${STEM}.bin`, "t-deck", { board: "heltec-v3" }, "does not name that board"],
  ["renamed.bin", "t-deck-tft", { board: "t-deck" }, "does not name that board"],
  [`${STEM}.bin`, "heltec-v3", { board: "", model: 43 }, undefined],
  [`${STEM}.bin`, "heltec-v3", { board: "", model: 50 }, "the radio is a T_DECK"],
])("%s built for %s, on %j", (name, board, hardware, misfit) => {
  const misfits = findMisfits(read(name, espImage({ board })), { name: "a" }, { model: 0, ...hardware });
  expect(misfits).toEqual(misfit ? [expect.stringContaining(misfit)] : []);
});

test("an image must be Meshtastic's, new enough to configure, and in the declared range", () => {
  const misfits = (version, firmware) => findMisfits(read("a.uf2", uf2Image({ version })), { name: "a", firmware });
  expect(misfits(VERSION, "~2.7.15")).toEqual([]);
  expect(misfits(VERSION, "2.6.x")).toEqual([`The image is ${VERSION}, outside the 2.6.x that a declares.`]);
  expect(() => misfits("2.3.2.63df972")).toThrow("only 2.5.0 and later");
  expect(() => misfits("erase")).toThrow("no Meshtastic firmware");
});
