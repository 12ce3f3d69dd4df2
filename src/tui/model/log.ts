import type { Message, MessagePage } from "../../agent/history/records.ts";
import { type Row, rowsOf } from "../view/message-rows.ts";
import { bodyOf, type Change, type Log, type Mesh, type Settings, type State } from "./state.ts";

/** How many messages are held while the view follows the newest, and how many while it is scrolled back. */
export const MOST_KEPT = { following: 1000, scrolled: 10_000 };
/** The rule and the draft. */
const COMPOSER_ROWS = 2;
const MAX_RADIOS_REMEMBERED = 20;

export function isUnread({ readUpTo }: Log, { id, direction }: Message): boolean {
  return direction === "in" && id > readUpTo;
}

/** In one conversation, or in all. */
export function countUnread(log: Log, conversation?: string): number {
  return log.messages.filter((each) => isUnread(log, each) && (conversation ?? each.conversation) === each.conversation)
    .length;
}

/** The log with a message that is new, or has got further. */
export function putMessage(log: Log, message: Message): Log {
  const at = log.messages.findLastIndex(({ id }) => id === message.id);
  if (at >= 0) return { ...log, messages: log.messages.with(at, message) };
  // It is on a page that has not been fetched. An id below zero is that of a message that could not be stored.
  if (message.id > 0 && message.id < (log.messages[0]?.id ?? 0)) return log;
  const messages = [...log.messages, message].slice(-MOST_KEPT[log.anchor ? "scrolled" : "following"]);
  return { ...log, messages, older: messages.length > log.messages.length ? log.older : "some" };
}

/** The log with the page before its first message. Without a page, the request failed. */
export function putOlder(log: Log, page: MessagePage | undefined): Log {
  if (log.older !== "loading") return log;
  if (!page) return { ...log, older: "some" };
  return { ...log, messages: [...page.items, ...log.messages], older: page.next === null ? "none" : "some" };
}

/** Every row of the log, and the end of those that are in view. */
export function windowOf(state: State): { rows: Row[]; end: number; height: number } {
  const { log, size, now } = state;
  const [rows, height] = [rowsOf(log.messages, size.columns, now), bodyOf(state).rows - COMPOSER_ROWS];
  const { anchor } = log;
  const at = anchor
    ? rows.findLastIndex(({ message, row }) => message.id === anchor.id && row <= anchor.row)
    : rows.length - 1;
  return { rows, height, end: Math.min(rows.length, Math.max(height, at + 1)) };
}

/** Moves the view by so many rows, down being positive, and asks for older messages before they are needed. */
export function scroll(state: State, by: number): Change {
  const { rows, end, height } = windowOf(state);
  const next = Math.max(height, end + by);
  const lowest = next < rows.length ? rows[next - 1] : undefined;
  const log = { ...state.log, anchor: lowest && { id: lowest.message.id, row: lowest.row } };
  const [first] = log.messages;
  const wantsMore = by < 0 && next < 3 * height && log.older === "some" && log.messages.length < MOST_KEPT.scrolled;
  if (!wantsMore || !first) return { log };
  return { log: { ...log, older: "loading" }, effects: [{ type: "older", before: first.id }] };
}

/** A key with the newest messages in view shows that somebody is there to read them. */
export function markRead({ log, settings, mesh }: State): Change {
  const readUpTo = log.messages.findLast((message) => isUnread(log, message))?.id;
  if (!mesh || log.anchor || readUpTo === undefined) return {};
  return { log: { ...log, readUpTo }, settings: withRead(settings, mesh, readUpTo) };
}

/** Tells one history from another, whose ids mean something else. */
export function historyOf({ fleet }: Mesh): string {
  return `${fleet.site} ${fleet.link.url}`;
}

export function withRead(settings: Settings, mesh: Mesh, id: number): Settings {
  const others = Object.entries(settings.read).filter(([other]) => other !== historyOf(mesh));
  return { ...settings, read: Object.fromEntries([...others, [historyOf(mesh), id]].slice(-MAX_RADIOS_REMEMBERED)) };
}
