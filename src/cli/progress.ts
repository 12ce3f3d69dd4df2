import { printable } from "../support/text.ts";
import type { Io } from "./io.ts";

const REDRAW_MS = 80;
const MAX_LINES = 12;

/** What each node is busy with, at the bottom of a terminal. Anywhere else it prints nothing. */
export interface Progress {
  update(node: string, text?: string): void;
  /** Takes it off the screen, so that something else can be printed. */
  clear(): void;
}

export function createProgress(io: Io): Progress {
  const busy = new Map<string, string>();
  let shown = 0;
  let timer: Timer | undefined;
  const draw = (): void => {
    const { columns = 80, rows = 24 } = io.terminal ?? {};
    const room = Math.max(1, Math.min(MAX_LINES, rows - 3));
    const lines = [...busy].slice(0, room).map(([node, text]) => printable(`  ${node}: ${text}`));
    if (busy.size > room) lines.push(`  and ${busy.size - room} more`);
    // A line that wraps would throw off the count of lines to erase.
    const fitted = lines.map(
      (line) => `${io.paintErr("dim", Bun.stringWidth(line) < columns ? line : line.slice(0, columns / 2))}\n`,
    );
    if (shown + lines.length > 0) io.err(`${shown > 0 ? `\u001b[${shown}F\u001b[J` : ""}${fitted.join("")}`);
    [shown, timer] = [lines.length, undefined];
  };
  return {
    update(node, text) {
      if (!io.terminal) return;
      if (text === undefined) busy.delete(node);
      else busy.set(node, text);
      timer ??= setTimeout(draw, REDRAW_MS);
    },
    clear() {
      clearTimeout(timer);
      busy.clear();
      draw();
    },
  };
}
