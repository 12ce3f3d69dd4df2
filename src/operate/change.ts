// A change by hand is an apply of just those values, so it has the same rehearsal, guards, snapshot and read-back.
import { applyFleet, hasWork } from "../apply/apply-fleet.ts";
import type { Context } from "../apply/context.ts";
import { planFleet } from "../apply/plan-fleet.ts";
import { blankReport, type Target } from "../apply/target.ts";
import type { Desired } from "../firmware/values.ts";
import { type Declared, hasWay, type NodeSpec } from "../manifest/fleet.ts";
import type { Change } from "../plan/plan.ts";
import { describeMismatch, type NodeReport } from "../plan/report.ts";
import { FleetError } from "../support/errors.ts";
import { type Drift, findDrift } from "./declared.ts";
import type { Subject } from "./subject.ts";

export interface ChangeOptions {
  allowLockout?: boolean;
  /** Only plan it. */
  dryRun?: boolean;
}

export interface Changed extends Subject {
  /** `applied` is written and read back. `changes` comes only from a dry run. */
  status: "applied" | "in-sync" | "changes";
  writes: number;
  reboots: number;
  changes: Change[];
  notes: string[];
  /** Paths that were sent, and that the radio does not give back on this link. */
  unverified: string[];
  drift: Drift[];
}

/** Writes these values to one radio, whatever its manifest says. */
export function changeNode(
  context: Context,
  node: NodeSpec,
  values: Desired,
  options?: ChangeOptions,
): Promise<Changed> {
  const declared = new Map([...values].map(([path, value]) => [path, { value, origin: node.origin }]));
  return changeAsDeclared(context, node, declared, options);
}

/** As {@link changeNode}, for values that may be secrets or the names of admins. */
export async function changeAsDeclared(
  context: Context,
  node: NodeSpec,
  values: Map<string, Declared>,
  { allowLockout, dryRun }: ChangeOptions = {},
): Promise<Changed> {
  if (!hasWay(node))
    throw new FleetError("unreachable", `${node.name} has neither connect nor via. Use --connect URL.`);
  const entry = context.fleet.nodes.get(node.name);
  // What was asked for by name is written even where it cannot be read back.
  const options = { allowLockout, rewrite: true, exclusive: !dryRun, appliesAtOnce: !dryRun };
  const plan = await planFleet(context, [{ ...node, values }], options);
  try {
    const [target] = plan.targets as [Target];
    const { report, unfinished } = target;
    insistOnSuccess(report, "refused");
    // The commit would also save whichever half of its changes that apply had made.
    const canBeFinished =
      entry && unfinished?.id === (blankReport(entry).id ?? report.id) && unfinished.id === report.id;
    if (canBeFinished && (unfinished.uncommitted || unfinished.air))
      throw new FleetError("refused", `An apply on ${node.name} is unfinished. Run fleet apply ${node.name} first.`);
    const drift = target.plan ? await findDrift(context, node.name, target.plan) : [];
    if (!dryRun && hasWork(plan)) await applyFleet(plan);
    insistOnSuccess(report, "not-verified");
    const { id, status, writes, reboots, changes, notes } = report;
    const unverified = [...values.keys()].filter((path) => target.live?.unread.has(path));
    const subject = { name: entry?.name ?? null, id: id ?? "" };
    return { ...subject, status: status as Changed["status"], writes, reboots, changes, notes, unverified, drift };
  } finally {
    await plan.release();
  }
}

function insistOnSuccess({ status, errors, mismatches }: NodeReport, code: "refused" | "not-verified"): void {
  if (status !== "failed" && status !== "unreachable") return;
  const lines = [...errors, ...mismatches.map(describeMismatch)];
  throw new FleetError(status === "unreachable" ? status : code, lines.join("\n"));
}
