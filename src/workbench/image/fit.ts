// Whether an image is the right one for a radio. Boards with one chip take each other's firmware, and then drive the wrong pins.
import type { Live } from "../../firmware/live.ts";
import { HardwareModel } from "../../firmware/protobufs.ts";
import { formatVersion, OLDEST_VERSION, parseVersion } from "../../firmware/version.ts";
import { isInRange } from "../../manifest/firmware-range.ts";
import type { NodeSpec } from "../../manifest/fleet.ts";
import { foldName, printable } from "../../support/text.ts";
import { badImage } from "./contents.ts";
import type { Image } from "./image.ts";

/** What a radio says that it is. */
export interface Hardware {
  /** The PlatformIO environment that its firmware was built in. Empty on early 2.5 releases. */
  board: string;
  model: number;
}

export function hardwareOf({ build, metadata }: Live): Hardware {
  return { board: build.pioEnv ?? "", model: metadata.hwModel };
}

/** The image's version. One that is not Meshtastic's, or that fleet could not talk to afterwards, is refused. */
export function insistOnFirmware({ path, version }: Image): string {
  if (version === undefined) throw badImage(path, "it holds no Meshtastic firmware");
  if ((parseVersion(version) ?? 0) < OLDEST_VERSION)
    throw badImage(path, `it is ${version}, and fleet can configure only ${formatVersion(OLDEST_VERSION)} and later`);
  return version;
}

/** Why this image should not go on this node. Without `hardware`, only the manifest is asked. */
export function findMisfits(image: Image, node: NodeSpec, hardware?: Hardware): string[] {
  const version = insistOnFirmware(image);
  const misfit = hardware && boardMisfit(image, hardware);
  const isOutside = node.firmware && !isInRange(parseVersion(version) ?? 0, node.firmware);
  return [
    ...(misfit ? [printable(misfit)] : []),
    ...(isOutside ? [`The image is ${version}, outside the ${node.firmware} that ${node.name} declares.`] : []),
  ];
}

function boardMisfit({ board, hardware, program }: Image, radio: Hardware): string | undefined {
  const model = HardwareModel[radio.model] ?? `model ${radio.model}`;
  if (radio.board === "") {
    const isSame = hardware === undefined ? foldName(board ?? "") === foldName(model) : hardware === radio.model;
    return isSame ? undefined : `The image is for ${board ?? "an unknown board"}, and the radio is a ${model}.`;
  }
  if (board !== undefined && board !== radio.board) {
    const kin = hardware === radio.model ? ` Both are a ${model}, but they may differ in screen or pins.` : "";
    return `The image is for ${board}, and the radio runs ${radio.board}.${kin}`;
  }
  // A program holds the name of its own board, so renaming a file proves nothing.
  if (program.includes(`${radio.board}\0`, 0, "latin1")) return undefined;
  return `The radio runs ${radio.board}, and the program in the image does not name that board.`;
}
