import { printable } from "../../support/text.ts";
import { charactersOf, widthOf } from "./line.ts";

/** Spells a character that the terminal has no glyph for. */
export type Spell = (character: string) => string;

/** So that one packet cannot fill the screen. */
const MAX_BREAKS = 8;
const BELL = "\u0007";

/** A stranger's words as one line that takes the cells that it seems to. Controls are shown as escapes. */
export function cleanLine(text: string, spell?: Spell): string {
  const tame = printable(text.toWellFormed().replace(/[\t\n]/g, " ")).replace(/(\p{M}{4})\p{M}+/gu, "$1");
  if (!spell || /^[ -~]*$/.test(tame)) return tame;
  // The Linux console has no wide glyphs at all.
  const isMissing = (character: string): boolean =>
    widthOf(character) > 1 || /\p{Extended_Pictographic}/u.test(character);
  return charactersOf(tame)
    .map((character) => (isMissing(character) ? spell(character) || "?" : character))
    .join("");
}

/** A message's text, which keeps its first line breaks. Its bell is a picture of one. */
export function cleanText(text: string, spell?: Spell): string {
  const pictured = text.replaceAll(BELL, "") + (text.includes(BELL) && !text.includes("🔔") ? " 🔔" : "");
  const lines = pictured.trim().split(/\s*\n\s*/);
  const kept = lines.length > MAX_BREAKS ? [...lines.slice(0, MAX_BREAKS), lines.slice(MAX_BREAKS).join(" ")] : lines;
  return kept.map((line) => cleanLine(line, spell)).join("\n");
}

/** Plain data with every string in it cleaned, so that no view has to know which of them came from the mesh. */
export function cleanData<T>(data: T, spell?: Spell): T {
  const clean = (value: unknown, key?: string): unknown => {
    if (typeof value === "string") return key === "text" ? cleanText(value, spell) : cleanLine(value, spell);
    if (Array.isArray(value)) return value.map((item) => clean(item));
    if (typeof value !== "object" || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, clean(item, name)]));
  };
  return clean(data) as T;
}
