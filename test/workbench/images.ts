// Firmware files in the real formats, with next to nothing in them. test/peers has the vendors' programs judge these.
import { createHash } from "node:crypto";
import { zipSync } from "fflate";
import { crc16 } from "../../src/workbench/image/dfu.ts";

export const VERSION = "2.7.26.54e0d8d";
export const FAMILIES = { nrf52840: 0xada52840, rp2040: 0xe48bff56, rp2350: 0xe48bff59, bootloader: 0xd663823c };
const CHIP_IDS = { esp32: 0, esp32c3: 5, esp32s3: 9 };
/** Type, subtype, offset and size, as in the firmware's table for 8 MB. */
export const PARTITIONS = [
  [1, 2, 0x9000, 0x5000],
  [1, 0, 0xe000, 0x2000],
  [0, 0x10, 0x10000, 0x5c0000],
  [0, 0x11, 0x5d0000, 0xa0000],
  [1, 0x82, 0x670000, 0x180000],
];

const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);

/** The strings that every build holds. */
export function program({ board = "heltec-v3", version = VERSION, size = 1024 } = {}) {
  return Buffer.concat([Buffer.from(`\0S:B:%d,%s,%s,%s\0${version}\0${board}\0`)], size);
}

export function espImage({ chip = "esp32s3", isApp = true, ...options } = {}) {
  const data = Buffer.concat([Buffer.concat([words(isApp ? 0xabcd5432 : 0)], 256), program(options)]);
  const header = Buffer.alloc(24);
  header.set([0xe9, 1, 2, 0x3f]);
  header.writeUInt16LE(CHIP_IDS[chip], 12);
  header[23] = 1;
  const body = Buffer.concat([header, words(0x3c000020, data.length), data]);
  const padded = Buffer.concat([body], (body.length | 15) + 1);
  padded[padded.length - 1] = data.reduce((sum, byte) => sum ^ byte, 0xef);
  return Buffer.concat([padded, createHash("sha256").update(padded).digest()]);
}

export function partitionTable(partitions = PARTITIONS) {
  const table = Buffer.alloc(0xc00, 0xff);
  for (const [index, [type, subtype, offset, size]] of partitions.entries())
    Buffer.concat([Buffer.of(0xaa, 0x50, type, subtype), words(offset, size)], 32).copy(table, index * 32);
  return table;
}

export function factoryImage({ chip = "esp32s3", ...options } = {}) {
  const head = Buffer.alloc(0x10000, 0xff);
  espImage({ chip, isApp: false, version: "", board: "" }).copy(head, chip === "esp32" ? 0x1000 : 0);
  partitionTable().copy(head, 0x8000);
  return Buffer.concat([head, espImage({ chip, ...options })]);
}

export function uf2Image({ family = "nrf52840", address = 0x26000, board = "rak4631", ...options } = {}) {
  const bytes = program({ board, ...options });
  const total = Math.ceil(bytes.length / 256);
  const block = (index) => {
    const header = words(0x0a324655, 0x9e5d5157, 0x2000, address + index * 256, 256, index, total, FAMILIES[family]);
    return [Buffer.concat([header, bytes.subarray(index * 256, index * 256 + 256)], 508), words(0x0ab16f30)];
  };
  return Buffer.concat(Array.from({ length: total }, (_, index) => block(index)).flat());
}

export function dfuImage({ board = "rak4631", part = "application", crcOff = 0, ...options } = {}) {
  const bytes = program({ board, ...options });
  const packet = Buffer.from("5200ffffffffffff0100b6000000", "hex");
  packet.writeUInt16LE(crc16(bytes) ^ crcOff, 12);
  const manifest = { dfu_version: 0.5, [part]: { bin_file: "app.bin", dat_file: "app.dat" } };
  return Buffer.from(
    zipSync({ "manifest.json": Buffer.from(JSON.stringify({ manifest })), "app.bin": bytes, "app.dat": packet }),
  );
}
