import { formatClock, formatDay } from "../../agent/client/format.ts";
import { labelOf } from "../../agent/client/message-line.ts";
import type { Message } from "../../agent/history/records.ts";
import { blank, clip, hang, type Line, NAME_TONES, type Span, span, type Tone, widthOf } from "../text/line.ts";

/** One row of the log, without its gutter. A message's own rows count from 0, and the date above it is -1. */
export interface Row {
  message: Message;
  row: number;
  line: Line;
}

export const GUTTER = 2;
const OWN_INDENT = 2;
/** With less room than this beside its label, a text starts below it. */
const LEAST_TEXT = 16;

const MARKS = {
  queued: span("… queued", "dim"),
  sent: span("› sent", "dim"),
  relayed: span("✓ relayed", "accent"),
  delivered: span("✓✓ delivered", "good"),
  failed: span("✗ failed", "bad"),
};

const laidOut = new WeakMap<Message, { width: number; day: string; rows: Row[] }>();

/** The rows of these messages, with a date wherever the day changes, and at the top unless all is from today. */
export function rowsOf(messages: readonly Message[], columns: number, now: number): Row[] {
  const width = columns - GUTTER - 1;
  let lastDay = formatDay(now);
  return messages.flatMap((message) => {
    let known = laidOut.get(message);
    if (known?.width !== width) {
      const rows = layOut(message, width).map((line, row) => ({ message, row, line }));
      known = { width, day: formatDay(message.rxTime), rows };
      laidOut.set(message, known);
    }
    if (known.day === lastDay) return known.rows;
    lastDay = known.day;
    const rule = "─".repeat(Math.max(0, Math.floor((width - widthOf(lastDay)) / 2) - 1));
    return [{ message, row: -1, line: [span(`${rule} ${lastDay} ${rule}`, "dim")] }, ...known.rows];
  });
}

/** Each node keeps one colour. */
export function toneOf(id: string): Tone {
  return NAME_TONES[Number.parseInt(id.slice(-4), 16) % NAME_TONES.length] ?? "strong";
}

/** `HH:MM Channel/SHORT: text`, wrapped under the text, and for our own what became of it. */
export function layOut(message: Message, width: number): Line[] {
  const { direction, delivery, error, reaction, origin } = message;
  const { where, who } = labelOf(message);
  const isOwn = direction === "out";
  const label: Line = [
    blank(isOwn ? OWN_INDENT : 0),
    span(`${formatClock(message.rxTime)} `, "dim"),
    span(where, message.toId === "^all" ? "accent" : "direct"),
    span("/", "dim"),
    span(who, isOwn ? "strong" : toneOf(message.fromId)),
    span(": ", "dim"),
  ];
  const isCramped = width - widthOf(label) < LEAST_TEXT;
  const indent = [blank(isCramped ? OWN_INDENT * 2 : widthOf(label))];
  const lines = hang(isCramped ? indent : label, message.text, "text", width);
  if (isCramped) lines.unshift(clip(label, width));

  const notes: (Span | false | null)[] = [
    reaction && span("(reaction)", "dim"),
    (origin === "bot" || origin === "broadcast") && span("(bot)", "dim"),
    delivery && !error && MARKS[delivery],
  ];
  for (const note of notes) {
    const last = lines.at(-1) ?? [];
    if (note && widthOf([...last, note]) < width) lines[lines.length - 1] = [...last, blank(1), note];
    else if (note) lines.push([...indent, note]);
  }
  return error ? [...lines, ...hang(indent, `${MARKS.failed.text}: ${error}`, "bad", width)] : lines;
}
