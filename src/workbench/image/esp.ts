// The ESP-IDF image format: a header of 24 bytes, segments, a checksum and, as a rule, a SHA-256.
import { createHash } from "node:crypto";
import { badImage, type Contents, damagedImage, type Partition } from "./contents.ts";

export const PARTITION_TABLE = { offset: 0x8000, size: 0xc00 };

const MAGIC = 0xe9;
const HEADER_BYTES = 24;
const APP_DESCRIPTION_MAGIC = 0xabcd5432;
const ENTRY_MAGIC = 0x50aa;
const CHIPS: Record<number, string> = { 0: "esp32", 2: "esp32s2", 5: "esp32c3", 9: "esp32s3", 13: "esp32c6" };
/** By type and subtype. */
const USES: Record<number, Partition["use"]> = { 0: "app", 16: "app", 17: "updater", 386: "files", 387: "files" };

/** Reads an ESP32 file, or gives nothing when it is not one. Names do not tell the two kinds apart: they changed in 2.7. */
export function readEsp(bytes: Buffer, path: string): Contents | undefined {
  const isApp = bytes.length > 36 && bytes[0] === MAGIC && bytes.readUInt32LE(32) === APP_DESCRIPTION_MAGIC;
  if (isApp) return { format: "update", ...checkProgram(bytes, path) };
  const partitions = parsePartitions(bytes.subarray(PARTITION_TABLE.offset));
  const app = partitions.find(({ use }) => use === "app");
  if (!app && bytes[0] === MAGIC) throw badImage(path, "it is an ESP32 bootloader or a fragment, and not a program");
  if (!app) return undefined;
  // The first ESP32 and the S2 have their bootloader 4 KB in.
  checkProgram(bytes.subarray(bytes[0] === MAGIC ? 0 : 0x1000, PARTITION_TABLE.offset), path);
  return { format: "factory", ...checkProgram(bytes.subarray(app.offset, app.offset + app.size), path), partitions };
}

/** The entries of a partition table. None when these bytes are not one. */
export function parsePartitions(table: Buffer): Partition[] {
  const partitions: Partition[] = [];
  const end = Math.min(table.length, PARTITION_TABLE.size);
  for (let at = 0; at + 32 <= end && table.readUInt16LE(at) === ENTRY_MAGIC; at += 32) {
    const use = USES[table.readUInt16BE(at + 2)] ?? "other";
    partitions.push({ use, offset: table.readUInt32LE(at + 4), size: table.readUInt32LE(at + 8) });
  }
  return partitions;
}

function checkProgram(bytes: Buffer, path: string): Pick<Contents, "chip" | "program"> {
  if (bytes.length < HEADER_BYTES || bytes[0] !== MAGIC) throw damagedImage(path, "a program is missing from it");
  let at = HEADER_BYTES;
  let checksum = 0xef;
  for (let segment = 0; segment < bytes.readUInt8(1); segment++) {
    const end = at + 8 > bytes.length ? Number.POSITIVE_INFINITY : at + 8 + bytes.readUInt32LE(at + 4);
    if (end > bytes.length) throw damagedImage(path, "it ends inside a segment");
    for (const byte of bytes.subarray(at + 8, end)) checksum ^= byte;
    at = end;
  }
  // The checksum is the last byte of a 16-byte block.
  const length = (at | 15) + 1;
  const digest = createHash("sha256").update(bytes.subarray(0, length)).digest();
  const hasDigest = bytes[HEADER_BYTES - 1] === 1;
  if (bytes[length - 1] !== checksum || (hasDigest && !digest.equals(bytes.subarray(length, length + 32))))
    throw damagedImage(path, "its checksum is wrong");
  const chip = CHIPS[bytes.readUInt16LE(12)];
  if (!chip)
    throw badImage(path, `it is for an Espressif chip (number ${bytes.readUInt16LE(12)}) that fleet does not know`);
  return { chip, program: bytes };
}
