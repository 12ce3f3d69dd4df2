import { FleetError } from "../../support/errors.ts";
import { printable } from "../../support/text.ts";

export const MAX_IMAGE_BYTES = 64 * 2 ** 20;
/** The board and the version in a file's name. A build outside git has no commit in its version. */
export const RELEASE_NAME = /^(?:firmware|littlefs)-(.+)-(\d+\.\d+\.\d+(?:\.[\da-f]{7,})?)/i;

/** A region of an ESP32's flash. */
export interface Partition {
  use: "app" | "updater" | "files" | "other";
  offset: number;
  size: number;
}

/** What a firmware file holds, by its bytes alone. */
export interface Contents {
  /** An ESP32 `factory` image is the whole flash, and an `update` only the program. */
  format: "factory" | "update" | "uf2" | "dfu";
  /** As esptool and the firmware's builds spell it: `esp32s3`, `nrf52840`, `rp2040`. */
  chip: string;
  /** The program, as it will lie in flash. */
  program: Buffer;
  /** For a UF2 file, where that starts. */
  address?: number;
  /** Of a factory image. */
  partitions?: Partition[];
}

/** The error for a file that must not be flashed. */
export function badImage(path: string, cause: string): FleetError {
  return new FleetError("file", `${printable(path)} cannot be flashed: ${cause}.`);
}

export function damagedImage(path: string, cause: string): FleetError {
  return badImage(path, `${cause}. It is damaged or incomplete, so fetch it again`);
}
