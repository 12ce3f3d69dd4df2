import { setTime } from "../../../operate/time.ts";
import { defineCommand } from "../../command.ts";
import { labelOf, printResult } from "./print.ts";
import { NODE_FLAGS, onRadio, openForRadio } from "./shared.ts";

export default defineCommand({
  description: "Sets a radio's clock to this computer's, and reads it back. Most radios lose it at a restart.",
  args: "[NODE]",
  flags: NODE_FLAGS,
  examples: ["fleet node set-time gateway"],
  async run({ args: [name], flags }, io) {
    const result = await onRadio(openForRadio(flags, io), name, flags, setTime);
    printResult(io, flags, result, [`The clock of ${labelOf(result)} reads ${result.time}.`]);
  },
});
