import { decodePrintableKey, matchesKey, parseKey } from "@earendil-works/pi-tui";
import type { Key } from "./model/state.ts";

const PASTE = { start: "\u001b[200~", end: "\u001b[201~" };
/** The Linux console's F1 to F5 are this and a letter. */
const CONSOLE_F_KEY = "\u001b[[";

/** Turns the library's pieces of input into keys. It cuts the console's function keys and emoji in two. */
export function createKeyReader(onKey: (key: Key) => void): (piece: string) => void {
  let held = "";
  return (piece) => {
    const data = held + piece;
    held = data === CONSOLE_F_KEY || /^[\ud800-\udbff]$/.test(data) ? data : "";
    const key = held === "" ? keyOf(data) : undefined;
    if (key) onKey(key);
  };
}

function keyOf(data: string): Key | undefined {
  if (data.startsWith(PASTE.start)) {
    // A pasted line end must not send, and a pasted control is no key.
    const pasted = data.slice(PASTE.start.length, -PASTE.end.length);
    return { name: "text", text: pasted.replace(/[\r\n\t\u2028\u2029]+/g, " ").replace(/\p{Cc}/gu, "") };
  }
  const text = /^\P{Cc}+$/u.test(data) ? data : decodePrintableKey(data);
  if (text !== undefined) return { name: "text", text };
  // It cannot name the Home and End of the console and of tmux, though it can match them.
  const name = parseKey(data) ?? (["home", "end"] as const).find((key) => matchesKey(data, key));
  return name === undefined ? undefined : { name };
}
