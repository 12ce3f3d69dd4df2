import { findField } from "../../../firmware/fields.ts";
import { formatPlain } from "../../../firmware/present.ts";
import { fieldsAt } from "../../../operate/paths.ts";
import { getSettings } from "../../../operate/settings.ts";
import { FleetError } from "../../../support/errors.ts";
import { alignColumns, listNames, printable } from "../../../support/text.ts";
import { defineCommand } from "../../command.ts";
import { printResult, printWarnings } from "./print.ts";
import { NODE_FLAGS, onRadio, openForRadio, splitNode } from "./shared.ts";

export default defineCommand({
  description:
    "Reads settings or whole sections from a radio, or all of them. One setting is printed bare. Secrets are masked.",
  args: "[NODE] [PATH…]",
  flags: NODE_FLAGS,
  examples: [
    "fleet node get ridge lora.hop_limit",
    "fleet node get ridge lora channels.0",
    "fleet node get --connect serial://auto --format json",
  ],
  async run({ args, flags }, io) {
    const opened = openForRadio(flags, io);
    const [name, paths] = splitNode(opened, args, flags);
    const isSingle = paths.flatMap(fieldsAt).length === 1;
    const result = await onRadio(opened, name, flags, (context, node) => getSettings(context, node, paths));
    const gap = `The radio does not give ${listNames(result.unreadable, 10)} on this link.`;
    const entries = Object.entries(result.values);
    if (entries.length === 0) throw new FleetError("unsupported", gap);
    if (result.unreadable.length > 0 && flags.format === "text") printWarnings(io, [gap]);
    const rows = entries.map(([path, value]) => [path, formatPlain(findField(path), value)]);
    const bare = entries[0]?.[1];
    const single = typeof bare === "string" ? printable(bare) : (rows[0]?.[1] ?? "");
    printResult(io, flags, result, isSingle ? [single] : alignColumns(rows));
  },
});
