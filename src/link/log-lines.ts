import { stripVTControlCharacters } from "node:util";
import { printable } from "../support/text.ts";

/** A longer line is cut into several. */
const MAX_LINE_CHARACTERS = 1024;

/** Returns a function to feed with a radio's log text. The lines lose their colours, and are safe to print. */
export function createLineReader(onLine: (line: string) => void): (chunk: Uint8Array) => void {
  const decoder = new TextDecoder();
  let held = "";
  return (chunk) => {
    held += decoder.decode(chunk, { stream: true });
    while (true) {
      const newline = held.indexOf("\n");
      const isWhole = newline >= 0 && newline <= MAX_LINE_CHARACTERS;
      if (!isWhole && held.length <= MAX_LINE_CHARACTERS) return;
      const end = isWhole ? newline + 1 : MAX_LINE_CHARACTERS;
      const line = stripVTControlCharacters(held.slice(0, end)).trim();
      held = held.slice(end);
      if (line) onLine(printable(line));
    }
  };
}
