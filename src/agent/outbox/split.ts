// This file imports nothing, so a browser bundle can use it.

/** The most parts that one text may take. */
export const MAX_PARTS = 10;

const ELLIPSIS = "…";
const utf8 = new TextEncoder();
const graphemes = new Intl.Segmenter("en", { granularity: "grapheme" });

export function byteLength(text: string): number {
  return utf8.encode(text).length;
}

/**
 * Cuts a text into parts of at most `maxBytes` of UTF-8: between words if it can, else between characters as a reader
 * sees them. White space at a cut is dropped. Past `maxParts`, the last part ends in an ellipsis and the rest is lost.
 */
export function splitText(text: string, maxBytes: number, maxParts = Number.POSITIVE_INFINITY): string[] {
  const parts: string[] = [];
  let rest = text.toWellFormed().trim();
  while (rest !== "" && parts.length < maxParts) {
    const mustShorten = parts.length + 1 === maxParts && byteLength(rest) > maxBytes;
    const end = endOfPart(rest, mustShorten ? maxBytes - byteLength(ELLIPSIS) : maxBytes);
    parts.push(rest.slice(0, end).trimEnd() + (mustShorten ? ELLIPSIS : ""));
    rest = rest.slice(end).trimStart();
  }
  return parts;
}

function endOfPart(text: string, maxBytes: number): number {
  // No character has fewer bytes than code units, so this much shows every boundary within the limit.
  const start = text.slice(0, maxBytes + 2);
  let [bytes, end, wordEnd] = [0, 0, 0];
  for (const { segment, index } of graphemes.segment(start)) {
    if (/^\s/.test(segment)) wordEnd = index;
    bytes += byteLength(segment);
    if (bytes > maxBytes) return wordEnd || end || endWithinCharacter(segment, maxBytes);
    end = index + segment.length;
  }
  return end;
}

/** For a character with so many marks that no part holds it. */
function endWithinCharacter(character: string, maxBytes: number): number {
  const { read } = utf8.encodeInto(character, new Uint8Array(Math.max(0, maxBytes)));
  if (read === 0) throw new RangeError(`A part of ${maxBytes} bytes cannot hold one character.`);
  return read;
}
