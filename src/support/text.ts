import { distance } from "fastest-levenshtein";

// Controls, line separators and the marks that reorder text: each can make a terminal show something else.
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/gu;

/** A character as a `\uXXXX` escape. */
export function escapeCharacter(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Untrusted text as one line that a terminal shows and never obeys. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, escapeCharacter);
}

/** Untrusted text in double quotes, safe for a terminal. */
export function quote(text: string): string {
  return printable(JSON.stringify(text));
}

/** `1 write`, `2 writes`. */
export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? "" : "s"}`;
}

/** A name without case or separators, so that `hopLimit`, `HOP-LIMIT` and `hop_limit` are one. */
export function foldName(name: string): string {
  return name.toLowerCase().replace(/[-_ ]/g, "");
}

/** ` Did you mean "x"?` for the nearest candidate, or nothing when none is near. */
export function didYouMean(typed: string, candidates: Iterable<string>): string {
  const wanted = foldName(typed.slice(0, 64));
  let best: string | undefined;
  let bestScore = Math.max(2, Math.floor(wanted.length / 3)) + 1;
  for (const candidate of candidates) {
    const name = foldName(candidate);
    const contained = wanted.length >= 3 && name.length >= 3 && (name.includes(wanted) || wanted.includes(name));
    const score = Math.min(distance(wanted, name), contained ? 2.5 : Number.POSITIVE_INFINITY);
    if (score < bestScore && score < Math.max(wanted.length, name.length)) [best, bestScore] = [candidate, score];
  }
  return best === undefined ? "" : ` Did you mean ${quote(best)}?`;
}

/** Pads to a width in terminal cells, which differs from the length for emoji and CJK. */
export function padCells(text: string, width: number): string {
  return text + " ".repeat(Math.max(0, width - Bun.stringWidth(text)));
}

/** Rows as lines with aligned columns. */
export function alignColumns(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, Bun.stringWidth(cell));
  }
  return rows.map((row) =>
    row
      .map((cell, column) => padCells(cell, widths[column] ?? 0))
      .join("  ")
      .trimEnd(),
  );
}

/** JSON for a terminal or a file. `JSON.stringify` leaves some characters that a terminal obeys. */
export function formatJson(value: unknown, indent = 2): string {
  return `${JSON.stringify(value, null, indent).split("\n").map(printable).join("\n")}\n`;
}

/** Names with commas between them, and past `most` only a count of the rest. */
export function listNames(names: readonly string[], most = 40): string {
  return `${names.slice(0, most).join(", ")}${names.length > most ? ` and ${names.length - most} more` : ""}`;
}
