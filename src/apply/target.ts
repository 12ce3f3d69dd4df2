import type { Live } from "../firmware/live.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import type { Desired } from "../firmware/values.ts";
import type { NodeSpec } from "../manifest/fleet.ts";
import type { Circumstances, NodePlan } from "../plan/plan.ts";
import type { NodeReport } from "../plan/report.ts";
import { FleetError, hasCode } from "../support/errors.ts";
import type { Access } from "./access.ts";
import type { Unfinished } from "./journal.ts";
import type { RemoteAccess } from "./remote.ts";

/** A node in a plan. It is filled in as the node is read, planned and applied. */
export interface Target {
  node: NodeSpec;
  /** Nothing for a node that is skipped. */
  access?: Access;
  /** The node whose radio reaches this one over the air. */
  gateway?: NodeSpec;
  /** `access` again, when it is over the air. */
  remote?: RemoteAccess;
  desired: Desired;
  circumstances: Circumstances;
  live?: Live;
  plan?: NodePlan;
  unfinished?: Unfinished;
  report: NodeReport;
}

export function blankReport(node: NodeSpec): NodeReport {
  return {
    name: node.name,
    id: node.nodeNumber === undefined ? null : formatNodeId(node.nodeNumber),
    address: node.address?.url ?? (node.via ? `via ${node.via}` : null),
    firmware: null,
    status: "skipped",
    writes: 0,
    reboots: 0,
    changes: [],
    notes: [],
    errors: [],
    mismatches: [],
  };
}

export function refuse({ report }: Target, ...errors: string[]): void {
  report.status = "failed";
  report.errors.push(...errors);
}

/** Whether an error means that the radio is not there, rather than that it objects. */
export function isAbsence(error: unknown): boolean {
  return hasCode(error, "unreachable", "timeout", "link-lost");
}

/** Puts a failure into one node's report, so that it stops no other node. Anything else is a bug, and is thrown on. */
export function recordFailure(target: Target, error: unknown): void {
  if (!(error instanceof FleetError)) throw error;
  refuse(target, error.message);
  if (isAbsence(error) && !target.access?.cost.writes) target.report.status = "unreachable";
}
