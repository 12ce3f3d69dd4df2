import type { NodeReport } from "../plan/report.ts";
import type { LinkState } from "./hub/hub.ts";

export const STATUS_VERSION = 1;

/** What the agent knows of one of its nodes. Times are milliseconds since the epoch. */
export interface NodeState {
  name: string;
  /** The last check or correction. Null before the first. */
  report: NodeReport | null;
  checkedAt: number | null;
  correctedAt: number | null;
  /** Why drift is not being corrected, under `drift: correct`. */
  held: string | null;
}

/** An agent at a glance, as JSON. It holds no secret. */
export interface AgentStatus {
  version: typeof STATUS_VERSION;
  /** The gateway's name. */
  site: string;
  /** The version of fleet. */
  fleet: string;
  startedAt: number;
  link: LinkState;
  drift: "report" | "correct" | "off";
  /** The commit of the manifests in use, and the last one with which every node was in sync. */
  commit: string | null;
  appliedCommit: string | null;
  /** Why the manifests on disk are not the ones in use. */
  manifestError: string | null;
  pullError: string | null;
  checkedAt: number | null;
  nodes: NodeState[];
}
