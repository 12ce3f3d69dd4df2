// Flashing by port, for a board that need not be a node: nothing is saved, restored or applied.
import { PRIVATE_KEY } from "../../firmware/paths.ts";
import { probeSerial } from "../../link/serial/serial-link.ts";
import { resolvePath } from "../../link/serial/usb-ports.ts";
import type { Fleet, NodeSpec } from "../../manifest/fleet.ts";
import { guardLockouts, nodesBehind } from "../../operate/subject.ts";
import { FleetError } from "../../support/errors.ts";
import { listNames } from "../../support/text.ts";
import type { Bench } from "../bench.ts";
import { getBoard } from "../firmware/boards.ts";
import { buildFirmware, findArtifacts } from "../firmware/build.ts";
import { readImage } from "../image/image.ts";
import type { Ran } from "../programs/run.ts";
import { missingCompanions, writeEsp } from "./write-esp.ts";

/** Builds an ESP32 board's firmware and writes it: the factory image with `erase`, or else only the program. */
export async function flashBuild(
  bench: Bench,
  name: string,
  port: string,
  { erase, skipBuild }: { erase: boolean; skipBuild: boolean },
): Promise<Ran & { image: string; notes: string[] }> {
  const board = await getBoard(bench, name);
  if (!board.architecture?.startsWith("esp32"))
    throw new FleetError(
      "unsupported",
      `${board.env} is not an ESP32 board, but ${board.architecture}. Use pio_flash.`,
    );
  const artifacts = skipBuild ? findArtifacts(bench, board.env) : (await buildFirmware(bench, board)).artifacts;
  const path = artifacts.find((each) => /firmware[^/\\]*\.bin$/.test(each) && each.endsWith(".factory.bin") === erase);
  if (path === undefined)
    throw new FleetError("file", `There is no ${erase ? ".factory.bin" : ".bin"} of ${board.env}. Build it first.`);
  const image = readImage(path);
  return { ...(await writeEsp(bench, port, image)), image: path, notes: missingCompanions(image) };
}

/** Refuses to erase a gateway whose key is nowhere else: the nodes behind it would obey nobody. Gives notes. */
export async function guardErase(fleet: Fleet, port: string, allowLockout: boolean): Promise<string[]> {
  const atRisk = [...fleet.nodes.values()].filter(
    (node) => !node.values.has(PRIVATE_KEY) && nodesBehind(fleet, node).length > 0,
  );
  // A board that is erased is often one that no longer answers, and then it may be any that has no port of its own.
  const answer = atRisk.some(({ nodeNumber }) => nodeNumber) ? await probeSerial(port) : undefined;
  const isHere = ({ address, nodeNumber }: NodeSpec): boolean => {
    if (answer !== undefined && nodeNumber !== undefined) return answer === nodeNumber;
    return (
      address?.kind === "serial" &&
      (/^auto$/i.test(address.target) || resolvePath(address.target) === resolvePath(port))
    );
  };
  const lockouts = atRisk.filter(isHere).map((node) => {
    const behind = listNames(nodesBehind(fleet, node).map(({ name }) => name));
    return `It erases the key of ${node.name}, by which ${behind} may be administered. flash_node would keep it.`;
  });
  return guardLockouts(lockouts, allowLockout);
}
