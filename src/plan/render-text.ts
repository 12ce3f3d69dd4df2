import { formatDuration } from "../support/duration.ts";
import { type Colour, type Paint, plainText } from "../support/paint.ts";
import { alignColumns, padCells, printable } from "../support/text.ts";
import {
  describeChange,
  describeMismatch,
  describeStatus,
  type NodeReport,
  type Report,
  type ReportKind,
  type Status,
  summarize,
} from "./report.ts";

const MARKS: Record<Status, [mark: string, colour: Colour]> = {
  changes: ["~", "yellow"],
  "in-sync": ["=", "green"],
  applied: ["+", "green"],
  unreachable: ["?", "red"],
  failed: ["!", "red"],
  skipped: ["-", "dim"],
};
/** A long value pushes its own reason aside, not everybody's. */
const MAX_VALUE_COLUMN = 30;

/** A report for people. After an apply, `brief` leaves out the changes, which the plan has just shown. */
export function renderText(
  report: Report,
  kind: ReportKind,
  { paint = plainText, brief = false }: { paint?: Paint; brief?: boolean } = {},
): string {
  const headings = alignColumns(
    report.nodes.map((node) => [node.name, node.id ?? "", node.address ?? "", describeStatus(node)].map(printable)),
  );
  const nodes = report.nodes.flatMap((node, index) => {
    const [mark, colour] = MARKS[node.status];
    const details = [...(brief ? [] : changeLines(node, paint)), ...remarkLines(node, paint)];
    return [paint(colour, `${mark} ${headings[index]}`), ...details.map((line) => `    ${line}`)];
  });
  const notes = (brief ? [] : report.notes).flatMap((note) => ["", printable(note)]);
  return `${[...nodes, ...notes, "", paint("bold", summarize(report, kind))].join("\n").replace(/^\n/, "")}\n`;
}

function changeLines({ changes }: NodeReport, paint: Paint): string[] {
  const values = changes.map((change) => describeChange(change).join(" → "));
  const pathWidth = Math.max(0, ...changes.map(({ path }) => path.length));
  const valueWidth = Math.min(MAX_VALUE_COLUMN, Math.max(0, ...values.map((value) => Bun.stringWidth(value))));
  return changes.map(({ path, reason }, index) => {
    const line = `${path.padEnd(pathWidth)}  ${padCells(values[index] ?? "", valueWidth)}  `;
    return reason ? line + paint("dim", printable(reason)) : line.trimEnd();
  });
}

function remarkLines({ notes, errors, mismatches, estimate, status }: NodeReport, paint: Paint): string[] {
  return [
    ...(estimate && status === "changes" ? [`${paint("dim", "air:")} ${describeEstimate(estimate)}`] : []),
    ...notes.map((note) => `${paint("dim", "note:")} ${printable(note)}`),
    ...[...errors, ...mismatches.map(describeMismatch)].map((error) => `${paint("red", "error:")} ${printable(error)}`),
  ];
}

export function describeEstimate({
  packets,
  airtimeSeconds,
  durationSeconds,
}: NonNullable<NodeReport["estimate"]>): string {
  return `about ${packets} packets, ${airtimeSeconds} s of airtime and ${formatDuration(durationSeconds)}, if none is lost.`;
}
