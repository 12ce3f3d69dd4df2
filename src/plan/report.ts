import { findField } from "../firmware/fields.ts";
import { formatPlain, type Plain } from "../firmware/present.ts";
import { count } from "../support/text.ts";
import { CHANGED, UNKNOWN } from "./changes.ts";
import type { Change } from "./plan.ts";
import type { Mismatch } from "./verify.ts";

export const REPORT_VERSION = 1;

export type Status = "in-sync" | "changes" | "applied" | "unreachable" | "failed" | "skipped";

/** One node in a plan or an apply, exactly as `--format json` prints it. It holds no secret. */
export interface NodeReport {
  name: string;
  id: string | null;
  /** A URL, `via NODE`, or null for a node in a drawer. */
  address: string | null;
  firmware: string | null;
  status: Status;
  /** Planned, or after an apply, made. */
  writes: number;
  reboots: number;
  changes: Change[];
  notes: string[];
  errors: string[];
  mismatches: Mismatch[];
  /** For a node over the air: what its apply is expected to cost. */
  estimate?: { packets: number; airtimeSeconds: number; durationSeconds: number };
}

export interface Report {
  version: typeof REPORT_VERSION;
  nodes: NodeReport[];
  /** What concerns several nodes, such as a cutover. */
  notes: string[];
}

export type ReportKind = "plan" | "apply";

const TALLIES: Record<Status, string> = {
  applied: "applied and verified",
  changes: "to change",
  "in-sync": "in sync",
  unreachable: "unreachable",
  failed: "failed",
  skipped: "skipped",
};

export function hasFailures({ nodes }: Report): boolean {
  return nodes.some(({ status }) => status === "failed" || status === "unreachable");
}

export function hasChanges({ nodes }: Report): boolean {
  return nodes.some(({ status }) => status === "changes");
}

/** `Plan: 1 to change, 1 in sync. 1 reboot.` */
export function summarize({ nodes }: Report, kind: ReportKind): string {
  const tallies = Object.entries(TALLIES).flatMap(([status, words]) => {
    const amount = nodes.filter((node) => node.status === status).length;
    return amount > 0 ? [`${amount} ${words}`] : [];
  });
  const reboots = nodes.reduce((sum, node) => sum + node.reboots, 0);
  return `${kind === "plan" ? "Plan" : "Apply"}: ${tallies.join(", ") || "no nodes"}. ${count(reboots, "reboot")}.`;
}

/** A node's state in a few words: `3 writes, 1 reboot`. */
export function describeStatus({ status, writes, reboots }: NodeReport): string {
  const cost = `${count(writes, "write")}, ${count(reboots, "reboot")}`;
  if (status === "changes") return cost;
  return status === "applied" ? `verified: ${cost}` : TALLIES[status];
}

/** The two sides of a change as safe lines. A secret that is not a key has only the one word. */
export function describeChange({ path, from, to }: Change): [from: string, to: string] | [string] {
  const field = findField(path);
  if (field?.secret && to === CHANGED) return [CHANGED];
  return [from === UNKNOWN ? "?" : formatPlain(field, from), formatPlain(field, to)];
}

export function describeMismatch({ path, expected, actual }: Mismatch): string {
  const field = findField(path);
  const show = (value: Plain): string => formatPlain(field, value);
  return field?.secret && field.kind !== "key"
    ? `${path} read back differently.`
    : `${path} read back as ${show(actual)}, not ${show(expected)}.`;
}
