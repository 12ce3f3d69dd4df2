import { alignColumns, count, printable } from "../../support/text.ts";
import { BOARD_LEVELS, type Board, getBoard, listBoards } from "../../workbench/firmware/boards.ts";
import { defineCommand } from "../command.ts";
import { FORMAT_FLAG } from "../flags.ts";
import { openBench } from "../open-bench.ts";
import { printResult, table } from "./node/print.ts";

const HEADING = ["BOARD", "NAME", "ARCHITECTURE", "HARDWARE", "SUPPORT"];

export default defineCommand({
  description: "Lists the boards of the firmware checkout that MESHTASTIC_FIRMWARE_ROOT names. It needs PlatformIO.",
  args: "[WORD…]",
  flags: {
    architecture: { type: "string", hint: "NAME", help: "Only this one, such as esp32-s3, nrf52840 or rp2040" },
    supported: { type: "boolean", help: "Only those that are actively supported" },
    "support-level": { type: "integer", range: [1, 9], help: "Only this support level; 1 is the best" },
    "board-level": { type: "string", choices: BOARD_LEVELS, help: "Only those of these builds of the firmware's CI" },
    show: { type: "string", hint: "BOARD", help: "Print every PlatformIO option of one board" },
    ...FORMAT_FLAG,
  },
  examples: [
    "fleet boards heltec v3",
    "fleet boards --architecture nrf52840 --supported",
    "fleet boards --show rak4631",
  ],
  async run({ args, flags }, io) {
    const bench = openBench(io);
    if (flags.show !== undefined) {
      const board = await getBoard(bench, flags.show);
      const rows = Object.entries(board.config).flatMap(([key, value]) =>
        [value].flat().map((each, index) => [index === 0 ? key : "", printable(String(each).trim())]),
      );
      return printResult(io, flags, board, alignColumns(rows));
    }
    const boards = await listBoards(bench, {
      architecture: flags.architecture,
      activelySupportedOnly: flags.supported,
      supportLevel: flags["support-level"],
      boardLevel: flags["board-level"],
      query: args.join(" "),
    });
    const lines = [...table(io, HEADING, boards.map(cellsOf)), "", `${count(boards.length, "board")}.`];
    printResult(io, flags, { boards }, boards.length > 0 ? lines : ["No board matches."]);
  },
});

function cellsOf({
  env,
  displayName,
  architecture,
  hardware,
  activelySupported,
  supportLevel,
}: Board): (string | null)[] {
  const support = [activelySupported ? "active" : [], supportLevel === null ? [] : `level ${supportLevel}`].flat();
  return [env, displayName, architecture, hardware, support.join(", ")];
}
