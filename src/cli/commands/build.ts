import { printable } from "../../support/text.ts";
import { getBoard } from "../../workbench/firmware/boards.ts";
import { buildFirmware, cleanBuild } from "../../workbench/firmware/build.ts";
import { defineCommand } from "../command.ts";
import { FORMAT_FLAG } from "../flags.ts";
import { openBench, untilInterrupted } from "../open-bench.ts";
import { printResult } from "./node/print.ts";

export default defineCommand({
  description:
    "Builds the firmware checkout that MESHTASTIC_FIRMWARE_ROOT names, with PlatformIO, and lists the files for fleet flash.",
  args: "BOARD",
  flags: {
    define: { type: "string", short: "D", multiple: true, hint: "NAME[=VALUE]", help: "Define a macro for this build" },
    clean: { type: "boolean", help: "Remove what earlier builds left first" },
    ...FORMAT_FLAG,
  },
  examples: ["fleet build rak4631", "fleet build heltec-v3 --clean --define DEBUG_HEAP=1"],
  async run({ args: [name = ""], flags }, io) {
    const board = await getBoard(openBench(io), name);
    const bench = { ...openBench(io), onOutput: (line: string) => io.err(`${line}\n`) };
    const defines = Object.fromEntries(
      flags.define.map((pair) => pair.split(/=(.*)/s)).map(([key, value]) => [key, value ?? true]),
    );
    const built = await untilInterrupted(io, "Interrupted.", async () => {
      if (flags.clean) await cleanBuild(bench, board);
      return buildFirmware(bench, board, { defines });
    });
    printResult(io, flags, built, built.artifacts.map(printable));
  },
});
