import type { Figures } from "../../../operate/figures.ts";
import type { Done, Subject } from "../../../operate/subject.ts";
import { formatDuration } from "../../../support/duration.ts";
import { alignColumns, formatJson, printable } from "../../../support/text.ts";
import type { Io } from "../../io.ts";

export const RESULT_VERSION = 1;

type Cell = string | number | null | undefined | false;

/** A result as JSON with its version, or as these lines, which must be safe to print. */
export function printResult(io: Io, { format }: { format: "text" | "json" }, result: object, lines: string[]): void {
  io.out(format === "json" ? formatJson({ version: RESULT_VERSION, ...result }) : `${lines.join("\n")}\n`);
}

export function printDone(io: Io, flags: { format: "text" | "json" }, done: Done, outcome: string): void {
  printResult(io, flags, done, [`${labelOf(done)} ${outcome}.`, ...done.notes.map((note) => `    note: ${note}`)]);
}

export function printWarnings(io: Io, warnings: Iterable<string>): void {
  for (const warning of warnings) io.err(`${io.paintErr("yellow", `warning: ${printable(warning)}`)}\n`);
}

/** Aligned lines under a heading. Cells may hold text from the mesh. */
export function table(io: Io, heading: string[], rows: Cell[][]): string[] {
  const cells = rows.map((row) => row.map((cell) => (cell || cell === 0 ? printable(String(cell)) : "-")));
  const [first = "", ...rest] = alignColumns([heading, ...cells]);
  return [io.paintOut("bold", first), ...rest];
}

export function labelOf({ name, id }: Subject): string {
  return name === null ? id : `${name} (${id})`;
}

/** `87% 4.05 V`, with `~` before figures that are the gateway's last word on a node, and not its own answer. */
export function formatBattery(figures: Figures | null): string | undefined {
  if (!figures) return undefined;
  const { batteryPercent, isOnMains, volts, isFresh } = figures;
  const parts = [
    isOnMains ? "mains" : batteryPercent !== null && `${batteryPercent}%`,
    volts && `${volts.toFixed(2)} V`,
  ];
  const text = parts.filter(Boolean).join(" ");
  return text && `${isFresh ? "" : "~"}${text}`;
}

/** A span in its two largest units. */
export function formatSpan(seconds: number): string {
  return /^(\d+[a-z]){1,2}/.exec(formatDuration(Math.max(0, seconds)))?.[0] ?? "";
}

/** How long ago a time in ISO 8601 was. */
export function formatAge(time: string | null): string | null {
  return time && `${formatSpan((Date.now() - Date.parse(time)) / 1000)} ago`;
}
