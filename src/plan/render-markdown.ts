import { count, printable } from "../support/text.ts";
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

/** GitHub refuses a comment past 65,536 characters. This leaves room for what a workflow adds. */
export const MAX_MARKDOWN_BYTES = 60_000;
const MAX_ROWS = 50;
const MAX_NAMES = 100;
const CLOSING_BYTES = 200;

/** Text as a code span, in which nothing is markup, a link or a mention. */
function code(text: string): string {
  return `\`${printable(text).replaceAll("`", "\\u0060").replaceAll("|", "\\u007c")}\``;
}

/** A sentence that may quote a radio. The invisible joiner keeps a forge from making mentions and links. */
function prose(text: string): string {
  return printable(text)
    .replace(/[\\`*_[\]<>|~&$!#]/g, "\\$&")
    .replace(/[@#]|:(?=\/\/)|www(?=\.)/gi, "$&\u2060");
}

/** A report that fits in a comment on a pull request. Nodes that fare alike share a section, and failures come first. */
export function renderMarkdown(report: Report, kind: ReportKind): string {
  const nodes = report.nodes.toSorted((a, b) => urgency(b) - urgency(a));
  const listed = (nodes.length > MAX_ROWS ? nodes.slice(0, MAX_ROWS) : report.nodes).map((node) =>
    row([code(node.name), node.id ? code(node.id) : "", node.address ? code(node.address) : "", describeStatus(node)]),
  );
  const rest = nodes.length > MAX_ROWS ? [row([`and ${nodes.length - MAX_ROWS} more`, "", "", ""])] : [];
  const sections = [...Map.groupBy(nodes, detailsOf)].filter(([details]) => details !== "");
  const blocks = [
    { text: `### ${summarize(report, kind)}`, nodes: 0 },
    ...report.notes.map((note) => ({ text: `> ${prose(note)}`, nodes: 0 })),
    ...(nodes.length > 0
      ? [{ text: table(["Node", "Id", "Reached by", "Status"], [...listed, ...rest]), nodes: 0 }]
      : []),
    ...sections.map(([details, alike]) => ({ text: `${headingOf(alike)}\n\n${details}`, nodes: alike.length })),
  ];
  let room = MAX_MARKDOWN_BYTES - CLOSING_BYTES;
  const cut = blocks.findIndex(({ text }) => {
    room -= Buffer.byteLength(text) + 2;
    return room < 0;
  });
  const texts = blocks.map(({ text }) => text);
  if (cut < 0) return `${texts.join("\n\n")}\n`;
  const missing = blocks.slice(cut).reduce((sum, block) => sum + block.nodes, 0);
  const closing = `**Cut short to fit in a comment:** the details of ${count(missing, "node")} are left out. \`--format text\` shows everything.`;
  return `${[...texts.slice(0, cut), closing].join("\n\n")}\n`;
}

function urgency({ errors, mismatches, changes, notes }: NodeReport): number {
  return errors.length + mismatches.length > 0 ? 2 : changes.length + notes.length > 0 ? 1 : 0;
}

function headingOf(alike: readonly NodeReport[]): string {
  const names = alike.slice(0, MAX_NAMES).map(({ name }) => code(name));
  if (alike.length <= 4) return `#### ${names.join(", ")}`;
  const rest = alike.length > MAX_NAMES ? ` and ${alike.length - MAX_NAMES} more` : "";
  return `#### ${count(alike.length, "node")}\n\n${names.join(", ")}${rest}`;
}

function detailsOf({ changes, notes, errors, mismatches, estimate }: NodeReport): string {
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
  return [rows.length > 0 ? table(["Setting", "From", "To", "Why"], rows) : "", remarks.join("\n")]
    .filter(Boolean)
    .join("\n\n");
}

function row(cells: readonly string[]): string {
  return `| ${cells.join(" | ")} |`;
}

function table(headings: readonly string[], rows: readonly string[]): string {
  return [row(headings), row(headings.map(() => "---")), ...rows].join("\n");
}
