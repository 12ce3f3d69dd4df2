import { followLogs, type LogLine } from "../../../operate/logs.ts";
import { sleep } from "../../../support/clock.ts";
import { formatJson, printable } from "../../../support/text.ts";
import { defineCommand } from "../../command.ts";
import { untilStopped } from "../../io.ts";
import { RESULT_VERSION } from "./print.ts";
import { NODE_FLAGS, onRadio, openForRadio } from "./shared.ts";

export default defineCommand({
  description: "Follows the log of a radio on serial or Bluetooth, across its restarts, until Ctrl-C.",
  args: "[NODE]",
  flags: { seconds: { type: "number", range: [0.1, 1_000_000], help: "Stop after so many seconds" }, ...NODE_FLAGS },
  examples: ["fleet node logs gateway", "fleet node logs --connect serial://auto --seconds 60 --format json"],
  async run({ args: [name], flags }, io) {
    const onLine = (line: LogLine): void => {
      const { at, level, source, message } = line;
      const text = [at.slice(11, 19), level?.padEnd(5), source && `[${source}]`, message].filter(Boolean).join(" ");
      if (flags.format === "json") io.out(formatJson({ version: RESULT_VERSION, ...line }, 0));
      else io.out(`${printable(text)}\n`);
    };
    await onRadio(openForRadio(flags, io), name, flags, (context, node) => {
      const until = flags.seconds === undefined ? untilStopped() : sleep(context.clock, flags.seconds * 1000);
      return followLogs(context, node, { onLine, until });
    });
  },
});
