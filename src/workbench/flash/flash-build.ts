// Flashing by port, for a board that need not be a node: nothing is saved, restored or applied.
import { FleetError } from "../../support/errors.ts";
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
