import { printable, quote } from "../../support/text.ts";
import type { Message } from "../history/records.ts";

/** A node's short name. One that has none, or only blanks, is known by the end of its id, as on a radio's screen. */
export function shortNameOf(short: string | null, id: string): string {
  return short?.trim() || id.slice(-4);
}

/** Where a message was said, and by whom: `Rescue` and `RDGE`, `DM` and `RDGE`, or `DM` and `BASE>RDGE`. */
export function labelOf(message: Message): { where: string; who: string } {
  const from = shortNameOf(message.fromShort, message.fromId);
  if (message.toId === "^all") return { where: message.channelName ?? `#${message.channel}`, who: from };
  const to = shortNameOf(message.toShort, message.toId);
  return { where: "DM", who: message.direction === "out" ? `${from}>${to}` : from };
}

/** A message as one line of a log: `2026-01-05 12:00:03 Rescue/RDGE: text`, in local time. */
export function formatMessage(message: Message): string {
  const date = new Date(message.rxTime * 1000);
  const local = new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString();
  const { where, who } = labelOf(message);
  return printable(`${local.slice(0, 10)} ${local.slice(11, 19)} ${where}/${who}: ${message.text}`);
}

/** What became of a sent part, for people. */
export function describeDelivery(part: Message): string {
  const isDirect = part.toId !== "^all";
  const name = part.toShort?.trim() || part.toId;
  const node = name === part.toId ? name : `${name} (${part.toId})`;
  const way = isDirect ? `${part.delivery === "delivered" ? "to" : "for"} ${node}` : `on ${labelOf(part).where}`;
  const doubt = isDirect && part.delivery === "relayed" ? `${name} has not confirmed it.` : null;
  const reason = part.error ?? doubt;
  return `${printable(`${part.delivery} ${way}`)}: ${quote(part.text)}${reason ? `\n  ${printable(reason)}` : ""}`;
}
