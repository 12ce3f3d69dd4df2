import { describeStatus, type NodeReport } from "../../plan/report.ts";
import { listNames } from "../../support/text.ts";
import type { Agent } from "../service.ts";

/** Without what it changes from, which for a GPS fix is new each time. */
function gistOf({ status, changes, errors }: NodeReport): string {
  if (status === "changes") return JSON.stringify(changes.map(({ path, to }) => [path, to]));
  return status === "failed" ? errors.join() : status === "applied" ? "in-sync" : status;
}

/** Tells of a check that found something else than the one before. */
export function announceCheck({ events, log: parent }: Agent, report: NodeReport, previous: NodeReport | null): void {
  if (previous && gistOf(previous) === gistOf(report)) return;
  const { name, status, changes, errors } = report;
  const log = parent.child("drift");
  if (status === "in-sync") log.info(`${name} is in sync.`);
  else if (status === "changes") {
    const paths = listNames(
      changes.flatMap(({ path, reason }) => (reason ? [] : path)),
      8,
    );
    log.warn(`${name} differs from the manifests: ${paths || "an apply is unfinished"}.`);
  } else log.warn(`${name} ${status === "unreachable" ? "is unreachable" : "cannot be planned"}. ${errors.join(" ")}`);
  if (previous || status !== "in-sync") events.emit("drift", { report, previous: previous ?? undefined });
}

export function announceCorrection({ events, log: parent }: Agent, report: NodeReport, commit: string | null): void {
  const { name, status, errors, mismatches } = report;
  const log = parent.child("drift");
  if (status === "applied") log.info(`Corrected ${name}, ${describeStatus(report)}.`, { commit: commit ?? undefined });
  else
    log.error(`Could not correct ${name}. ${errors.join(" ")}`, {
      paths: mismatches.map(({ path }) => path).join() || undefined,
    });
  events.emit("apply", { report, commit });
}
