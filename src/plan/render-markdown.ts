import { printable } from "../support/text.ts";
import { describeEstimate } from "./render-text.ts";
import {
  describeChange,
  describeMismatch,
  describeStatus,
  type NodeReport,
  type Report,
  type ReportKind,
  summarize,
} from "./report.ts";

/** Text as a code span, in which nothing is markup, a link or a mention. */
function code(text: string): string {
  return `\`${printable(text).replaceAll("`", "\\u0060").replaceAll("|", "\\u007c")}\``;
}

/** A sentence that may quote a radio. The invisible joiner keeps a forge from making mentions and links. */
function prose(text: string): string {
  return printable(text)
    .replace(/[\\`*_[\]<>|~&$!#]/g, "\\$&")
    .replace(/@|:(?=\/\/)|www(?=\.)/gi, "$&\u2060");
}

/** A report for a pull request. */
export function renderMarkdown(report: Report, kind: ReportKind): string {
  const rows = report.nodes.map((node) =>
    row([code(node.name), node.id ? code(node.id) : "", node.address ? code(node.address) : "", describeStatus(node)]),
  );
  const blocks = [
    `### ${summarize(report, kind)}`,
    ...report.notes.map((note) => `> ${prose(note)}`),
    ...(rows.length > 0 ? [table(["Node", "Id", "Reached by", "Status"], rows)] : []),
    ...report.nodes.flatMap(nodeBlocks),
  ];
  return `${blocks.join("\n\n")}\n`;
}

function nodeBlocks({ name, changes, notes, errors, mismatches, estimate }: NodeReport): string[] {
  const rows = changes.map((change) => {
    const [from, to] = describeChange(change);
    return row([
      code(change.path),
      ...(to === undefined ? ["", from] : [code(from), code(to)]),
      prose(change.reason ?? ""),
    ]);
  });
  const remarks = [
    ...(estimate ? [`- Over the air: ${describeEstimate(estimate)}`] : []),
    ...notes.map((note) => `- ${prose(note)}`),
    ...[...errors, ...mismatches.map(describeMismatch)].map((error) => `- **Error:** ${prose(error)}`),
  ];
  const blocks = [rows.length > 0 ? table(["Setting", "From", "To", "Why"], rows) : "", remarks.join("\n")].filter(
    Boolean,
  );
  return blocks.length > 0 ? [`#### ${code(name)}`, ...blocks] : [];
}

function row(cells: readonly string[]): string {
  return `| ${cells.join(" | ")} |`;
}

function table(headings: readonly string[], rows: readonly string[]): string {
  return [row(headings), row(headings.map(() => "---")), ...rows].join("\n");
}
