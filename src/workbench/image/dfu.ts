// A package for the nRF52 bootloader: a zip file with manifest.json, the program, and an init packet that ends in its CRC.
import { unzipSync } from "fflate";
import { badImage, type Contents, damagedImage } from "./contents.ts";

const MAX_ENTRY_BYTES = 2 * 2 ** 20;

interface Manifest {
  dfu_version?: number;
  application?: { bin_file?: string; dat_file?: string };
}

/** Reads a DFU package, or gives nothing when the file is no zip. */
export function readDfu(bytes: Buffer, path: string): Contents | undefined {
  if (bytes.toString("latin1", 0, 2) !== "PK") return undefined;
  const entry = (name?: string): Buffer | undefined => {
    try {
      const files = unzipSync(bytes, { filter: (file) => file.name === name && file.originalSize <= MAX_ENTRY_BYTES });
      const [file] = Object.values(files);
      return file && Buffer.from(file);
    } catch {
      throw damagedImage(path, "it does not unpack");
    }
  };
  const manifest = parseManifest(entry("manifest.json"));
  if (!manifest)
    throw badImage(path, "it is not a DFU package. Unpack a release's archive, and name your board's file");
  if (!manifest.application) throw badImage(path, "it is an update of the bootloader, not firmware");
  const [program, packet] = [entry(manifest.application.bin_file), entry(manifest.application.dat_file)];
  if (!program || !packet || packet.length < 2) throw damagedImage(path, "it lacks a file that its manifest names");
  if (manifest.dfu_version === 0.5 && packet.readUInt16LE(packet.length - 2) !== crc16(program))
    throw damagedImage(path, "its checksum is wrong");
  return { format: "dfu", chip: "nrf52840", program };
}

/** CRC-16/CCITT-FALSE. */
export function crc16(bytes: Uint8Array): number {
  let crc = 0xffff;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = (crc & 0x8000 ? (crc << 1) ^ 0x1021 : crc << 1) & 0xffff;
  }
  return crc;
}

function parseManifest(file?: Buffer): Manifest | undefined {
  try {
    return JSON.parse(file?.toString() ?? "").manifest;
  } catch {
    return undefined;
  }
}
