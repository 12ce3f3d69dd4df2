// A screen is lines of spans, measured in terminal cells. A theme says what each tone looks like.
import { sliceByColumn, visibleWidth, wrapTextWithAnsi } from "@earendil-works/pi-tui";

export const NAME_TONES = ["name1", "name2", "name3", "name4"] as const;

export type Tone =
  | "text"
  | "dim"
  | "strong"
  | "accent"
  | "direct"
  | "good"
  | "warn"
  | "bad"
  | "bar"
  | "tab"
  | "selected"
  | "alarm"
  | (typeof NAME_TONES)[number];

export interface Span {
  text: string;
  tone: Tone;
  /** The terminal's cursor stands before it. */
  isCursor?: boolean;
}

export type Line = readonly Span[];

export const CURSOR: Span = { text: "", tone: "text", isCursor: true };

const segmenter = new Intl.Segmenter("en", { granularity: "grapheme" });

/** The characters of a text, as a reader sees them. */
export function charactersOf(text: string): string[] {
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

export function span(text: string, tone: Tone = "text"): Span {
  return { text, tone };
}

export function blank(width: number, tone: Tone = "text"): Span {
  return span(" ".repeat(Math.max(0, width)), tone);
}

export function widthOf(content: string | Line): number {
  return typeof content === "string"
    ? visibleWidth(content)
    : content.reduce((sum, { text }) => sum + widthOf(text), 0);
}

/** The line, or as much of it as fits with an ellipsis. */
export function clip(line: Line, width: number): Line {
  if (widthOf(line) <= width) return line;
  const kept: Span[] = [];
  let room = width - 1;
  for (const part of room < 0 ? [] : line) {
    if (widthOf(part.text) > room) return [...kept, span(`${sliceByColumn(part.text, 0, room, true)}…`, part.tone)];
    kept.push(part);
    room -= widthOf(part.text);
  }
  return kept;
}

/** The line in exactly so many cells. */
export function fit(line: Line, width: number, filling: Tone = "text"): Line {
  const clipped = clip(line, width);
  return [...clipped, blank(width - widthOf(clipped), filling)];
}

/** One line with `right` at its end. `left` gives way. */
export function spread(left: Line, right: Line, width: number, filling: Tone = "text"): Line {
  const end = clip(right, width);
  return [...fit(left, width - widthOf(end), filling), ...end];
}

export function retone(line: Line, tone: Tone): Line {
  return line.map((part) => ({ ...part, tone }));
}

/** A text broken at its line ends and between words, with no line wider than `width`. */
export function wrap(text: string, width: number): string[] {
  return wrapTextWithAnsi(text, Math.max(2, width));
}

/** A text that follows `head`, and goes on under its own start. */
export function hang(head: Line, text: string, tone: Tone, width: number): Line[] {
  const indent = widthOf(head);
  return wrap(text, width - indent).map((part, row) => [...(row === 0 ? head : [blank(indent)]), span(part, tone)]);
}
