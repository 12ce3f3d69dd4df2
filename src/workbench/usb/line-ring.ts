export const RING_LINES = 10_000;

export interface Page {
  lines: string[];
  /** The number of the next line. The first line ever is 0. */
  cursor: number;
  /** Lines between the cursor that was asked for and the first one here, which newer ones have pushed out. */
  dropped: number;
}

/** The latest lines of a log. */
export class LineRing {
  readonly #lines: string[] = [];
  total = 0;

  push(line: string): void {
    this.#lines[this.total++ % RING_LINES] = line;
  }

  read(cursor: number, maxLines: number): Page {
    const from = Math.min(Math.max(cursor, this.total - RING_LINES), this.total);
    const length = Math.min(maxLines, this.total - from);
    const lines = Array.from({ length }, (_, index) => this.#lines[(from + index) % RING_LINES] ?? "");
    return { lines, cursor: from + length, dropped: Math.max(0, from - cursor) };
  }
}
