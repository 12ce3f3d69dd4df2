// Small pieces that several screens have.
import { formatAge, NOTHING } from "../../agent/client/format.ts";
import type { Field } from "../model/field.ts";
import { cleanLine } from "../text/clean.ts";
import { blank, CURSOR, charactersOf, clip, hang, type Line, span, type Tone, widthOf } from "../text/line.ts";

/** A field in at most `width` cells, moved so that the cursor shows. */
export function drawField({ before, after }: Field, width: number, placeholder = ""): Line {
  if (before + after === "") return [CURSOR, ...clip([span(placeholder, "dim")], width)];
  const [start, end] = [cleanLine(before), cleanLine(after)];
  const room = width - 1 - Math.min(widthOf(end), Math.floor(width / 4));
  let left: Line = [span(start)];
  if (widthOf(start) > room) {
    const characters = charactersOf(start);
    let used = 1;
    const from = characters.findLastIndex((character) => {
      used += widthOf(character);
      return used > room;
    });
    left = [span("…", "dim"), span(characters.slice(from + 1).join(""))];
  }
  return [...left, CURSOR, ...clip([span(end)], width - widthOf(left))];
}

/** A rule, with a title near its start and a note near its end. */
export function drawRule(width: number, title: Line = [], note: Line = []): Line {
  const set = (line: Line): Line => (line.length > 0 ? [blank(1), ...clip(line, width - 4), blank(1)] : []);
  const [start, end] = [set(title), set(note)];
  const dashes = (amount: number): Line => [span("─".repeat(Math.max(0, amount)), "dim")];
  return [...dashes(1), ...start, ...dashes(width - 2 - widthOf(start) - widthOf(end)), ...end, ...dashes(1)];
}

export function drawParagraph(text: string, tone: Tone, width: number): Line[] {
  return hang([blank(1)], text, tone, width - 1);
}

/** Exactly so many lines. */
export function fill(lines: readonly Line[], height: number): Line[] {
  return Array.from({ length: Math.max(0, height) }, (_, row) => lines[row] ?? []);
}

/** How long ago, in the few cells of a table. */
export function formatSince(time: number | null | undefined, now: number): string {
  return time ? formatAge(now - time).replace(/\sago$|^just /, "") : NOTHING;
}
