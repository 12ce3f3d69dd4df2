import { loadFleet } from "../../manifest/load.ts";
import { findNode } from "../../manifest/select.ts";
import { showNode } from "../../manifest/show.ts";
import { alignColumns, formatJson, printable } from "../../support/text.ts";
import { defineCommand } from "../command.ts";
import { DEBUG_FLAG, FILE_FLAG, FORMAT_FLAG } from "../flags.ts";

export default defineCommand({
  description: "Shows a node's settings with its profiles merged in, the file and line of each, and its frequency.",
  args: "NODE",
  flags: { ...FILE_FLAG, ...FORMAT_FLAG, ...DEBUG_FLAG },
  examples: ["fleet show gateway"],
  async run({ args: [name = ""], flags }, io) {
    const shown = showNode(findNode(loadFleet(flags.file), name));
    if (flags.format === "json") return io.out(formatJson({ version: 1, ...shown }));
    const lists = Object.entries({ profiles: shown.profiles, tags: shown.tags }).filter(
      ([, names]) => names.length > 0,
    );
    const heading = printable(
      [shown.name, ...lists.map(([label, names]) => `${label}: ${names.join(", ")}`)].join("  "),
    );
    const rows = shown.values.map(({ path, text, file, line }) => [
      path,
      printable(text),
      io.paintOut("dim", `${printable(file)}:${line}`),
    ]);
    const frequency = `Frequency: ${shown.frequency?.text ?? "not known, as no region is declared"}`;
    io.out(
      `${[io.paintOut("bold", heading), ...alignColumns(rows).map((row) => `  ${row}`), "", frequency].join("\n")}\n`,
    );
  },
});
