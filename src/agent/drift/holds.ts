// What the agent does not correct by itself.
import { hasWork } from "../../apply/apply-fleet.ts";
import { membersOf } from "../../apply/find-cutovers.ts";
import type { FleetPlan } from "../../apply/plan-fleet.ts";
import type { Target } from "../../apply/target.ts";
import { sharesAir, stationOf } from "../../firmware/air.ts";
import type { Live } from "../../firmware/live.ts";
import { Region } from "../../firmware/protobufs.ts";
import { count, listNames } from "../../support/text.ts";
import type { Entry } from "./ledger.ts";

/** Stands for the commit that an interrupted apply needs, when no value differs. */
const UNFINISHED = "an unfinished apply";

export function needsWork(plan: FleetPlan, target: Target): boolean {
  return hasWork({ ...plan, targets: [target], cutovers: [] });
}

/** The paths that a correction is for. What the firmware changes along with them is left out. */
export function pathsOf({ report }: Target): string[] {
  const paths = report.changes.flatMap(({ path, reason }) => (reason ? [] : path));
  return paths.length > 0 ? paths : [UNFINISHED];
}

export function stuckPathsOf(target: Target, { tries }: Entry, maxTries: number): string[] {
  return pathsOf(target).filter((path) => (tries[path]?.count ?? 0) >= maxTries);
}

export function describeStuck({ node }: Target, paths: readonly string[], maxTries: number): string {
  const advice = `Find what changes it back, then run fleet apply ${node.name}.`;
  return `Gave up on ${listNames(paths, 5)}, which did not stay after ${count(maxTries, "correction")}. ${advice}`;
}

/** Why this node's plan takes a person. `gateway` is the agent's own radio. */
export function dangerOf(plan: FleetPlan, target: Target, gateway: Live | undefined): string | undefined {
  const isMember = plan.cutovers.some((cutover) => membersOf(cutover).includes(target));
  if (isMember || target.unfinished?.air || leavesTheMesh(plan, target, gateway))
    return "This is a cutover, in which nodes must change their radio settings together. Run fleet apply.";
  const [lockout] = target.plan?.lockouts ?? [];
  return lockout && `${lockout} Run fleet apply ${target.node.name} --allow-lockout if that is meant.`;
}

/** A plan of a few nodes cannot see the whole cutover. One on a cable, even at another site, may be the others' relay. */
function leavesTheMesh({ context }: FleetPlan, { live, plan }: Target, gateway: Live | undefined): boolean {
  if (!live || !plan || live.settings.config.lora.region === Region.UNSET) return false;
  const after = stationOf(live, plan.expected);
  if (sharesAir(stationOf(live), after) || (gateway && sharesAir(stationOf(gateway), after))) return false;
  return context.fleet.nodes.values().some(({ via }) => via !== undefined);
}
