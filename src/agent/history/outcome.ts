import { describeChange, describeMismatch, describeStatus, type NodeReport } from "../../plan/report.ts";
import type { NodeOutcome } from "./records.ts";

/** A report with its wording, for a reader that does not know the radio's fields. */
export function outcomeOf(report: NodeReport): NodeOutcome {
  const lines = report.changes.map((change) => {
    const [first, second] = describeChange(change);
    return { path: change.path, from: second === undefined ? null : first, to: second ?? first, reason: change.reason };
  });
  const problems = [...report.errors, ...report.mismatches.map(describeMismatch)];
  return { ...report, summary: describeStatus(report), lines, problems };
}
