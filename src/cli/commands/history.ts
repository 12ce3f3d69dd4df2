import { readHistory } from "../../apply/history.ts";
import { stateInFolder } from "../../apply/state.ts";
import { defaultStateFolder } from "../../manifest/files.ts";
import { alignColumns, formatJson, printable } from "../../support/text.ts";
import { defineCommand } from "../command.ts";
import { FLEET_FLAGS, FORMAT_FLAG } from "../flags.ts";

const HEADINGS = ["TIME (UTC)", "NODE", "ID", "OUTCOME", "CHANGES", "REBOOTS", "SNAPSHOT", "COMMIT"];

export default defineCommand({
  description: "Lists the applies made from this state folder, newest first, with the manifests' git commit.",
  args: "[NODE…]",
  flags: {
    limit: { type: "integer", default: 50, range: [1, 1_000_000], help: "The most to list" },
    ...FORMAT_FLAG,
    ...FLEET_FLAGS,
  },
  examples: ["fleet history", "fleet history ridge --format json"],
  async run({ args, flags }, io) {
    const history = readHistory(stateInFolder(flags["state-dir"] ?? defaultStateFolder(flags.file)));
    const applies = history
      .filter(({ node, id }) => args.length === 0 || args.includes(node) || args.includes(id))
      .slice(-flags.limit)
      .reverse();
    if (flags.format === "json") return io.out(formatJson({ version: 1, applies }));
    const rows = applies.map(({ at, node, id, outcome, changes, reboots, snapshot, commit }) =>
      [
        at.slice(0, 19).replace("T", " "),
        node,
        id,
        outcome,
        changes.length,
        reboots,
        Number(snapshot),
        commit?.replace(/^(.{10})[\da-f]*/, "$1") ?? "-",
      ].map((cell) => printable(String(cell))),
    );
    io.out(rows.length > 0 ? `${alignColumns([HEADINGS, ...rows]).join("\n")}\n` : "No applies yet.\n");
  },
});
