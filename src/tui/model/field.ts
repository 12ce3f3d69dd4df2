import { charactersOf } from "../text/line.ts";
import type { Key } from "./state.ts";

/** A line that is being typed, in two halves around the cursor. */
export interface Field {
  before: string;
  after: string;
}

export const EMPTY: Field = { before: "", after: "" };

/** Twice what can be sent, so that a long paste is seen to be too long rather than cut in silence. */
const MAX_LENGTH = 4000;

export function textOf({ before, after }: Field): string {
  return before + after;
}

/** The field after a key, or nothing for a key that does not edit. */
export function editField({ before, after }: Field, { name, text = "" }: Key): Field | undefined {
  const previous = (): string => charactersOf(before).at(-1) ?? "";
  const next = (): string => charactersOf(after)[0] ?? "";
  const shortened = (): string => before.slice(0, before.length - previous().length);
  switch (name) {
    case "text":
      return { before: before + text.slice(0, MAX_LENGTH - before.length - after.length), after };
    case "backspace":
      return { before: shortened(), after };
    case "delete":
      return { before, after: after.slice(next().length) };
    case "left":
      return { before: shortened(), after: previous() + after };
    case "right":
      return { before: before + next(), after: after.slice(next().length) };
    case "home":
    case "ctrl+a":
      return { before: "", after: before + after };
    case "end":
    case "ctrl+e":
      return { before: before + after, after: "" };
    case "ctrl+w":
      return { before: before.slice(0, before.trimEnd().lastIndexOf(" ") + 1), after };
    case "ctrl+u":
      return { before: "", after };
    case "ctrl+k":
      return { before, after: "" };
    default:
      return undefined;
  }
}
