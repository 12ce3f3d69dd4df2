// The whole of what `import … from "fleet"` promises. It imports nothing, so a program needs no types but these.

export type Value = boolean | number | string | null | Value[] | { [key: string]: Value };

/** A fault or a warning in the manifests. */
export interface Problem {
  file: string;
  line: number;
  column: number;
  severity: "error" | "warning";
  message: string;
}

/** Manifests that have been read and checked. */
export interface Fleet {
  readonly path: string;
  readonly nodes: readonly { name: string; tags: readonly string[] }[];
  readonly warnings: readonly Problem[];
}

/** A plan or the outcome of an apply, as `--format json` prints it. It holds no secret. */
export interface Report {
  version: 1;
  nodes: NodeReport[];
  notes: string[];
}

export interface NodeReport {
  name: string;
  id: string | null;
  address: string | null;
  firmware: string | null;
  status: "in-sync" | "changes" | "applied" | "unreachable" | "failed" | "skipped";
  writes: number;
  reboots: number;
  changes: { path: string; from: Value; to: Value; reason?: string }[];
  notes: string[];
  errors: string[];
  mismatches: { path: string; expected: Value; actual: Value }[];
  estimate?: { packets: number; airtimeSeconds: number; durationSeconds: number };
}

/** Each is the flag of the same name. */
export interface PlanOptions {
  nodes?: readonly string[];
  tags?: readonly string[];
  stateDir?: string;
  parallel?: number;
  allowLockout?: boolean;
  rewrite?: boolean;
  /** For `{ env: NAME }` and the store's identity. By default the process's own. */
  env?: Record<string, string | undefined>;
  /** What a node is busy with, or with no text that it is done. */
  onProgress?(node: string, text?: string): void;
}

export interface ApplyOptions extends PlanOptions {
  canary?: number;
  maxFailures?: number;
  rollbackOnFailure?: boolean;
  /** Sees the plan while the nodes are locked. If it gives false, nothing is written and the plan is the result. */
  approve?(plan: Report): boolean | Promise<boolean>;
}

export interface SimulateOptions {
  /** Default 1. */
  nodes?: number;
  /** The first radio's port. By default each takes a free one. */
  port?: number;
  /** The time from a rebooting write to the restart. Default 7. */
  rebootSecs?: number;
}

export interface Simulation {
  radios: { id: string; url: string }[];
  close(): Promise<void>;
}

/** What stops a whole call, such as invalid manifests or a missing secret. One node's failure is in its report. */
export class FleetError extends Error {
  /** Stable, such as `manifest`, `secret` or `usage`. */
  readonly code: string;
}

/** Reads a manifest file or folder. Throws a `manifest` error that lists every fault. */
export function load(path: string): Fleet;

/** Reads the radios, and gives what `apply` would change. */
export function plan(fleet: Fleet, options?: PlanOptions): Promise<Report>;

/** Plans, writes and reads back. */
export function apply(fleet: Fleet, options?: ApplyOptions): Promise<Report>;

/** A plan or an outcome as the command line prints it. */
export function render(report: Report, format?: "text" | "markdown"): string;

/** Starts factory-fresh virtual radios on loopback, in range of each other. */
export function simulate(options?: SimulateOptions): Promise<Simulation>;
