import { type NodeFacts, nodeInfo } from "../../../operate/info.ts";
import { alignColumns, printable, quote } from "../../../support/text.ts";
import { defineCommand } from "../../command.ts";
import { formatBattery, formatSpan, labelOf, printResult } from "./print.ts";
import { NODE_FLAGS, onRadio, openForRadio } from "./shared.ts";

export default defineCommand({
  description: "Shows a radio's names, hardware, firmware, radio settings, channels, battery and clock.",
  args: "[NODE]",
  flags: NODE_FLAGS,
  examples: ["fleet node info ridge", "fleet node info --connect serial://auto"],
  async run({ args: [name], flags }, io) {
    const facts = await onRadio(openForRadio(flags, io), name, flags, nodeInfo);
    const rows = rowsOf(facts).flatMap(([label, value]) => (value ? [[label, printable(value)]] : []));
    printResult(io, flags, facts, [
      io.paintOut("bold", labelOf(facts)),
      ...alignColumns(rows).map((row) => `  ${row}`),
    ]);
  },
});

function rowsOf({ figures, channels, ...facts }: NodeFacts): [string, string | null | undefined | false][] {
  const tuning = [facts.region, facts.preset ?? "custom modem", facts.frequencyMhz && `${facts.frequencyMhz} MHz`];
  return [
    ["Address", facts.address],
    ["Names", `${quote(facts.longName)}, ${quote(facts.shortName)}`],
    ["Hardware", facts.hardware],
    ["Firmware", facts.firmware],
    ["Role", `${facts.role}${facts.isManaged ? ", managed" : ""}`],
    ["Radio", `${tuning.filter(Boolean).join(", ")}, hop limit ${facts.hopLimit}`],
    ...channels.map(({ index, name, key }): [string, string] => [
      `Channel ${index}`,
      `${name ? quote(name) : "unnamed"}, ${key === null ? "no key of its own" : `key ${key}`}`,
    ]),
    ["Public key", facts.publicKey ?? "none yet"],
    ["Battery", formatBattery(figures)],
    [
      "Airtime",
      figures?.channelUsePercent != null &&
        `channel ${figures.channelUsePercent}% busy, sending ${figures.airtimePercent ?? 0}%`,
    ],
    ["Uptime", figures?.uptimeSeconds != null && formatSpan(figures.uptimeSeconds)],
    ["Clock", figures?.time],
  ];
}
