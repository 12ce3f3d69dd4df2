import { type Stop, startFor, traceRoute } from "../../../operate/route.ts";
import { alignColumns, count, quote } from "../../../support/text.ts";
import { defineCommand } from "../../command.ts";
import { labelOf, printResult } from "./print.ts";
import { NODE_FLAGS, onRadio, openForRadio } from "./shared.ts";

export default defineCommand({
  description:
    "Shows the relays between a cabled radio and a node, given by name or id, and how well each hears the one before.\n" +
    "Without FROM it starts at --connect, at the node's gateway, or at the only other radio on a cable.",
  args: "[FROM] TO",
  flags: NODE_FLAGS,
  examples: [
    "fleet node traceroute ridge",
    "fleet node traceroute gateway '!0badcafe'",
    "fleet node traceroute --connect serial://auto ridge",
  ],
  async run({ args, flags }, io) {
    const opened = openForRadio(flags, io);
    const [to = "", named] = args.toReversed();
    const from = named ?? (flags.connect === undefined ? startFor(opened.context.fleet, to).name : undefined);
    const traced = await onRadio(opened, from, flags, (context, node) => traceRoute(context, node, to));
    const [near, far] = [labelOf(traced), labelOf(traced.to)];
    printResult(io, flags, traced, [...linesOf(near, far, traced.towards), ...linesOf(far, near, traced.back)]);
  },
});

function linesOf(from: string, to: string, stops: readonly Stop[]): string[] {
  const rows = stops.map(({ id, name, longName, snr }) => [
    `  → ${id ?? "a relay that lacks the channel"}`,
    name ?? (longName ? quote(longName) : ""),
    snr === null ? "? dB" : `${snr} dB`,
  ]);
  return [`${from} to ${to}: ${count(stops.length - 1, "relay")}`, ...alignColumns(rows)];
}
