import type { FleetNode } from "../../agent/api/types.ts";
import { shortenCommit } from "../../agent/client/format.ts";
import type { NodeOutcome } from "../../agent/history/records.ts";
import { count } from "../../support/text.ts";
import { bodyOf, type Mesh, type State } from "../model/state.ts";
import { blank, fit, hang, type Line, type Span, span, widthOf } from "../text/line.ts";
import { drawTable } from "../text/table.ts";
import { drawParagraph, drawRule, formatSince } from "./parts.ts";

const STATUSES: Record<NodeOutcome["status"], Span> = {
  "in-sync": span("= in sync", "good"),
  applied: span("= corrected", "good"),
  changes: span("~ drifted", "warn"),
  unreachable: span("? unreachable", "bad"),
  failed: span("! failed", "bad"),
  skipped: span("- skipped", "dim"),
};
const NO_CHECKS =
  "Nothing is being compared with the manifests. To see each node's state here, declare an agent with drift: report, " +
  "and start fleet chat beside the manifests or a running fleet watch.";

export function drawFleet(state: State, { fleet }: Mesh, selected: number): Line[] {
  const { columns, rows } = bodyOf(state);
  if (fleet.drift === "off") return [[], ...drawParagraph(NO_CHECKS, "dim", columns)];
  const good = fleet.nodes.filter(({ report }) => report && STATUSES[report.status].tone === "good").length;
  const inUse = fleet.nodes.filter(({ report, isInDrawer }) => report || !isInDrawer).length;
  const commit = fleet.commit ? ` Commit ${shortenCommit(fleet.commit)}.` : "";
  const head: Line[] = [
    [
      span(` ${good} of ${count(inUse, "node")} in sync.`, good === inUse ? "good" : "warn"),
      span(` Drift is ${fleet.drift === "correct" ? "corrected" : "reported"}.${commit}`, "dim"),
    ],
    ...[fleet.manifestError, fleet.pullError].flatMap((error) => (error ? [[span(` ${error}`, "bad")]] : [])),
    [],
  ];
  const table = drawTable<FleetNode>(
    [
      { title: "Node", width: 14, cell: ({ name }) => span(name, "strong") },
      { title: "State", width: 13, cell: drawStatus },
      { title: "Checked", width: 7, isRight: true, cell: ({ checkedAt }) => span(formatSince(checkedAt, state.now)) },
      { title: "Via", width: 10, cell: ({ via }) => span(via ?? "", "dim") },
      { title: "", width: 10, grows: true, cell: drawRemark },
    ],
    fleet.nodes,
    selected,
    { columns, rows: Math.max(2, Math.ceil((rows - head.length) / 2)) },
  );
  const node = fleet.nodes[selected];
  const lines = [...head, ...table, [], ...(node ? drawDrift(node, columns) : [])];
  return lines.length > rows ? [...lines.slice(0, rows - 1), [span(" Enter shows the rest.", "dim")]] : lines;
}

function drawStatus({ report, isInDrawer }: FleetNode): Span {
  return report ? STATUSES[report.status] : span(isInDrawer ? "  in a drawer" : "  not checked", "dim");
}

function drawRemark({ alerts, report }: FleetNode): Span {
  if (alerts.length > 0) return span(alerts.join(", ").replaceAll("-", " "), "bad");
  return span(report?.status === "changes" ? report.summary : "");
}

/** A node's differences as fleet plan shows them. */
export function drawDrift({ name, id, report, held, isInDrawer }: FleetNode, width: number): Line[] {
  const rule = drawRule(width, [span(name, "strong"), span(id ? ` ${id}` : "", "dim")]);
  if (!report && isInDrawer) return [rule, [span(" It has neither connect nor via, so no check reaches it.", "dim")]];
  if (!report) return [rule, [span(" It has not been checked yet. Ctrl+R checks it now.", "dim")]];
  const pathWidth = Math.max(0, ...report.lines.map(({ path }) => widthOf(path))) + 3;
  const changes = report.lines.flatMap(({ path, from, to, reason }) => {
    const values = from === null ? to : `${from} → ${to}`;
    const why = reason ? hang([blank(5)], reason, "dim", width - 1) : [];
    if (pathWidth + 16 <= width)
      return [...hang(fit([span(` ${path}`)], pathWidth), values, "warn", width - 1), ...why];
    return [[span(` ${path}`)], ...hang([blank(5)], values, "warn", width - 1), ...why];
  });
  const lines = [
    ...changes,
    ...report.problems.flatMap((problem) => drawParagraph(problem, "bad", width)),
    ...[...(held ? [held] : []), ...report.notes].flatMap((note) => drawParagraph(note, "dim", width)),
  ];
  return [rule, ...(lines.length > 0 ? lines : [[span(" It is as the manifests declare.", "dim")]])];
}
