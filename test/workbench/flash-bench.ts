// A declared board, its stand-in programs and an image, with the ways to flash it.
import { dirname, join } from "node:path";
import { createContext } from "../../src/apply/context.ts";
import { loadFleet } from "../../src/manifest/load.ts";
import { systemClock } from "../../src/support/clock.ts";
import { createBench } from "../../src/workbench/bench.ts";
import { flashNode } from "../../src/workbench/flash/flash-node.ts";
import { readImage } from "../../src/workbench/image/image.ts";
import { eventually } from "../helpers/agent.ts";
import { fleet, manifestWith } from "../helpers/cli.ts";
import { CHIPS } from "../link/usb-bus.ts";
import { VERSION } from "./images.ts";
import { standIns } from "./stand-ins.ts";

export const HELTEC = `firmware-heltec-v3-${VERSION}`;
export const NRF = { chip: CHIPS.nrf52, pioEnv: "rak4631" };

export async function benchFor(board, programs, files, node = {}) {
  await eventually(() => board.radio.isUp && board.face.pty);
  const declared = { id: "!11223301", connect: `serial://${board.path()}`, owner: { short_name: "GATE" }, ...node };
  const folder = manifestWith(JSON.stringify({ version: 1, nodes: { gate: declared } }), files);
  const stood = standIns(programs);
  const image = join(dirname(folder), Object.keys(files)[0]);
  const argv = ["flash", "gate", "--image", image, "-f", folder];
  return {
    ...stood,
    folder,
    image,
    writes: () => stood.lines().filter((line) => /write.flash|serial|load/.test(line)),
    flash: (...flags) => fleet([...argv, "--yes", ...flags], { env: stood.env }),
    ask: (answers) => fleet(argv, { env: stood.env, answers }),
    /** Without the long waits for a radio that is silent. One that answers, and a program, keep their full time. */
    flashFast(options) {
      const after = (ms, callback) => systemClock.after(board.isSilent() ? ms / 200 : ms, callback);
      const context = createContext(loadFleet(folder), { clock: { ...systemClock, after } });
      let ahead = 0;
      const now = () => {
        if (board.isDead()) ahead += 3600_000;
        return systemClock.now() + ahead;
      };
      return flashNode(
        createBench(stood.env, { clock: { ...systemClock, now } }),
        context,
        context.fleet.nodes.get("gate"),
        readImage(image),
        options,
      );
    },
  };
}
