import type { FleetNode } from "../../../../agent/api/types.ts";
import { Diff } from "../../parts/diff.tsx";
import { Ago } from "../../parts/gauges.tsx";
import { Badge } from "../../parts/layout.tsx";
import { fleet } from "../../state/live.ts";
import { Recheck } from "./recheck.tsx";
import { marksOf } from "./standing.ts";

export function Marks({ node }: { node: FleetNode }) {
  return (
    <span class="marks">
      {marksOf(node).map(([tone, words]) => (
        <Badge key={words} tone={tone}>
          {words}
        </Badge>
      ))}
    </span>
  );
}

export function hasFindings({ report }: FleetNode): boolean {
  return report !== null && ["changes", "unreachable", "failed"].includes(report.status);
}

/** What the last check found wrong, and what to do about it. */
export function Findings({ node }: { node: FleetNode }) {
  if (!node.report) return null;
  return (
    <div class="findings">
      <Diff report={node.report} />
      <footer>
        <p class="muted">
          <Advice node={node} /> Checked <Ago time={node.checkedAt} />.
        </p>
        <Recheck node={node.name} checkedAt={node.checkedAt} />
      </footer>
    </div>
  );
}

function Advice({ node: { name, report, held } }: { node: FleetNode }) {
  if (report?.status !== "changes") return <>{held}</>;
  if (fleet.get()?.drift === "correct" && !held) return <>{report.summary}. The agent will correct it.</>;
  return (
    <>
      {report.summary}. {held} Run <code>fleet apply {name}</code>, or declare the radio's values in the manifests.
    </>
  );
}
