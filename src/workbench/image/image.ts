import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { FleetError } from "../../support/errors.ts";
import { readBytes, readText } from "../../support/read-text.ts";
import { printable } from "../../support/text.ts";
import { badImage, type Contents, damagedImage, MAX_IMAGE_BYTES, type Partition, RELEASE_NAME } from "./contents.ts";
import { readDfu } from "./dfu.ts";
import { readEsp } from "./esp.ts";
import { readUf2 } from "./uf2.ts";

const MAX_SIDECAR_BYTES = 2 ** 20;
/** The firmware's version, as a C string: the release and the commit. */
const VERSION_STRING = /(?<![\d.])\d\.\d{1,3}\.\d{1,3}\.[\da-f]{7,12}(?=\0)/;
const OLDER_UPDATERS: Record<string, string> = { esp32: "bleota.bin", esp32s2: "bleota.bin", esp32s3: "bleota-s3.bin" };

/** A firmware file that has been found whole. */
export interface Image extends Contents {
  path: string;
  /** The PlatformIO environment, by the release's `.mt.json` or else by the file's name. */
  board?: string;
  /** The hardware model's number, by the `.mt.json`. */
  hardware?: number;
  /** Such as `2.7.26.54e0d8d`, from the program itself. Nothing when it is not Meshtastic's. */
  version?: string;
  /** The files beside a factory image that fill its other partitions. */
  companions: { path: string; partition: Partition }[];
}

/** The `.mt.json` that a build writes beside its files. */
interface Sidecar {
  platformioTarget?: unknown;
  hwModel?: unknown;
  files?: ({ name?: unknown; md5?: unknown } | null)[];
}

/** Reads a `.bin`, a `.uf2` or a DFU `.zip`, whatever it is named, and checks everything that the files can show. */
export function readImage(given: string): Image {
  const bytes = Buffer.from(readBytes(given, MAX_IMAGE_BYTES));
  const contents = readUf2(bytes, given) ?? readDfu(bytes, given) ?? readEsp(bytes, given);
  if (!contents) throw badImage(given, "it is not an ESP32 .bin, a .uf2 or a DFU .zip");
  const path = resolve(given);
  const [stem, board, named] = RELEASE_NAME.exec(basename(path)) ?? [];
  const sidecar = stem === undefined ? {} : readSidecar(join(dirname(path), `${stem}.mt.json`));
  checkDigest(given, bytes, sidecar);
  const text = contents.program.toString("latin1");
  return {
    ...contents,
    path,
    board: typeof sidecar.platformioTarget === "string" ? sidecar.platformioTarget : board,
    hardware: typeof sidecar.hwModel === "number" ? sidecar.hwModel : undefined,
    version: named && text.includes(`${named}\0`) ? named : VERSION_STRING.exec(text)?.[0],
    companions: findCompanions(path, contents, stem, sidecar),
  };
}

/** As {@link readImage}, for a program that takes only one format and one series of chips. */
export function readImageAs(path: string, format: Image["format"], series: string): Image {
  const image = readImage(path);
  if (image.format === format && image.chip.startsWith(series)) return image;
  throw badImage(
    path,
    `its format is ${image.format} and its chip ${image.chip}, and this takes ${format} for ${series} chips`,
  );
}

function readSidecar(path: string): Sidecar {
  if (!existsSync(path)) return {};
  const text = readText(path, MAX_SIDECAR_BYTES);
  try {
    return Object(JSON.parse(text));
  } catch {
    throw new FleetError("file", `${printable(path)} is not JSON. Fetch the release again, or move that file away.`);
  }
}

function checkDigest(path: string, bytes: Uint8Array, { files }: Sidecar): void {
  const listed = Array.isArray(files) ? files.find((file) => file?.name === basename(path))?.md5 : undefined;
  if (typeof listed === "string" && listed.toLowerCase() !== createHash("md5").update(bytes).digest("hex"))
    throw damagedImage(path, "its MD5 is not the one in the release's .mt.json");
}

function findCompanions(path: string, contents: Contents, stem = "", sidecar: Sidecar): Image["companions"] {
  const { chip, partitions = [] } = contents;
  const names: Partial<Record<Partition["use"], string[]>> = {
    updater: [`mt-${chip}-ota.bin`, OLDER_UPDATERS[chip] ?? "bleota-c3.bin"],
    files: [`${stem.replace(/^firmware/i, "littlefs")}.bin`],
  };
  return partitions.flatMap((partition) => {
    const found = names[partition.use]?.map((name) => join(dirname(path), name)).find(existsSync);
    if (found === undefined) return [];
    const bytes = readBytes(found, MAX_IMAGE_BYTES);
    checkDigest(found, bytes, sidecar);
    if (bytes.length > partition.size)
      throw badImage(found, `it has ${bytes.length} bytes, and its partition ${partition.size}`);
    return [{ path: found, partition }];
  });
}
