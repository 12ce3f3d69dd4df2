import { type ApplyOptions, applyFleet, hasWork } from "../apply/apply-fleet.ts";
import type { Context } from "../apply/context.ts";
import { planFleet } from "../apply/plan-fleet.ts";
import { digest } from "../apply/saved-plan-premises.ts";
import type { NodeSpec } from "../manifest/fleet.ts";
import type { Change } from "../plan/plan.ts";
import type { Report } from "../plan/report.ts";
import { FleetError } from "../support/errors.ts";
import { commitOf } from "../support/git.ts";

export interface ConvergeOptions extends ApplyOptions {
  allowLockout?: boolean;
  /** Nothing is written unless the plan has this {@link idOfPlan}. */
  planId?: string;
}

/** The same for two plans that show the same changes. */
export function idOfPlan({ nodes }: Report): string {
  // What a location replaces may be a GPS fix, which moves by itself.
  const steady = ({ path, from, to }: Change): unknown => [path, path.startsWith("location.") ? null : from, to];
  return digest(nodes.map(({ name, id, status, changes }) => [name, id, status, changes.map(steady)])).slice(0, 16);
}

/** Plans and applies with no question in between. The lock-out guards hold. */
export async function converge(
  context: Context,
  nodes: readonly NodeSpec[],
  { allowLockout, planId, ...options }: ConvergeOptions = {},
): Promise<Report> {
  const plan = await planFleet(context, nodes, { allowLockout, exclusive: true });
  try {
    if (planId !== undefined && planId !== idOfPlan(plan.report))
      throw new FleetError(
        "stale-plan",
        "The radios or the manifests have changed since that plan. Nothing was written.",
      );
    if (hasWork(plan)) await applyFleet(plan, { ...options, commit: await commitOf(context.fleet.path) });
    return plan.report;
  } finally {
    await plan.release();
  }
}
