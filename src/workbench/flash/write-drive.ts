// A UF2 bootloader shows itself as a USB drive, and flashes the file that is copied onto it.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import type { Clock } from "../../support/clock.ts";
import { FleetError } from "../../support/errors.ts";
import { fileError, readBytes } from "../../support/read-text.ts";
import { printable } from "../../support/text.ts";
import { MAX_IMAGE_BYTES } from "../image/contents.ts";
import type { Image } from "../image/image.ts";
import { SOFT_DEVICES } from "../vendor/nrfutil.ts";
import { waitFor } from "../wait.ts";

const INFO = "INFO_UF2.TXT";
const PATIENCE_MS = 30_000;

export interface DriveOptions {
  /** Where the drive is mounted. By default, the one that appears. */
  drive?: string;
  /** Sends the board into its bootloader. Without it, the board is taken to be there already. */
  enter?: () => Promise<void>;
  onWrite: () => void;
}

/** Copies an image onto its bootloader's drive, and waits for the drive to go, which is how that says it is done. */
export async function writeDrive(clock: Clock, image: Image, { drive, enter, onWrite }: DriveOptions): Promise<void> {
  const list = (): string[] =>
    (drive === undefined ? mountPoints() : [drive]).filter((each) => existsSync(join(each, INFO)));
  const others = enter ? list() : [];
  if (drive !== undefined && others.length > 0)
    throw new FleetError("wrong-radio", `${printable(drive)} is another board's drive: this radio is still running.`);
  await enter?.();
  const found = await waitFor(clock, PATIENCE_MS, async () => {
    const fresh = list().filter((each) => !others.includes(each));
    return fresh.length > 0 ? fresh : undefined;
  });
  const [folder] = found ?? [];
  if (folder === undefined || found?.length !== 1) {
    const cause = found
      ? `There are several UF2 drives: ${found.map(printable).join(", ")}.`
      : "No UF2 drive appeared.";
    const program = image.chip === "nrf52840" ? "adafruit-nrfutil" : "picotool";
    throw new FleetError("unreachable", `${cause} Mount the board's and name it with --drive, or install ${program}.`);
  }
  const misfit = findMisfit(image, Buffer.from(readBytes(join(folder, INFO), 4096)).toString());
  if (misfit) throw new FleetError("wrong-radio", `Nothing was written. ${misfit} Reset the board to start it again.`);

  onWrite();
  const target = join(folder, "FIRMWARE.UF2");
  // The board restarts at the last block, often before the system has closed the file.
  const failure = await copy(image.path, target).catch((error) => fileError(target, error, "write"));
  if (await waitFor(clock, PATIENCE_MS, async () => !existsSync(join(folder, INFO)) || undefined)) return;
  throw failure ?? new FleetError("not-verified", "The bootloader's drive is still there: it did not take the file.");
}

async function copy(from: string, to: string): Promise<undefined> {
  const bytes = readBytes(from, MAX_IMAGE_BYTES);
  const file = await open(to, "w");
  try {
    await file.writeFile(bytes);
    await file.sync();
  } finally {
    await file.close();
  }
  return undefined;
}

function findMisfit({ chip, address }: Image, info: string): string | undefined {
  const actual = /^Board-ID: RPI-RP2/m.test(info) ? "rp2040" : /^Board-ID: RP2350/m.test(info) ? "rp2350" : undefined;
  if ((actual ?? "nrf52840") !== chip) return `The image is for an ${chip}, and the bootloader is not.`;
  const [wanted, has] = [
    SOFT_DEVICES.get(address ?? 0)?.major,
    /^SoftDevice: S140 (?:version )?(\d+)/m.exec(info)?.[1],
  ];
  if (wanted && has && Number(has) !== wanted) return `The image needs SoftDevice ${wanted}, and the board has ${has}.`;
  return undefined;
}

function mountPoints(): string[] {
  if (process.platform === "win32") return [..."DEFGHIJKLMNOPQRSTUVWXYZ"].map((letter) => `${letter}:\\`);
  if (process.platform === "darwin") return readdirSync("/Volumes").map((name) => join("/Volumes", name));
  return readFileSync("/proc/mounts", "utf8")
    .split("\n")
    .map((line) => line.split(" "))
    .flatMap(([, path = "", type]) => (type === "vfat" || type === "msdos" ? [path.replaceAll("\\040", " ")] : []));
}
