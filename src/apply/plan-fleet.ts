import type { Live } from "../firmware/live.ts";
import type { Desired } from "../firmware/values.ts";
import { hasWay, type NodeSpec } from "../manifest/fleet.ts";
import { resolveSecrets } from "../manifest/resolve.ts";
import { findDecidingUnit } from "../plan/guesses.ts";
import { dependsOnVersion } from "../plan/plan-node.ts";
import { REPORT_VERSION, type Report } from "../plan/report.ts";
import { listNames } from "../support/text.ts";
import { Accesses } from "./accesses.ts";
import { AdminKeys, publicKeyOf } from "./admin-keys.ts";
import type { Context } from "./context.ts";
import { type Cutover, describeCutover, findCutovers, membersOf } from "./find-cutovers.ts";
import { guardMesh } from "./mesh-guards.ts";
import { contactsOf, planTarget } from "./plan-target.ts";
import { RemoteAccess } from "./remote.ts";
import { readTargets } from "./survey.ts";
import { blankReport, recordFailure, refuse, type Target } from "./target.ts";
import { guardWeakLinks } from "./weak-links.ts";

export interface PlanOptions {
  allowLockout?: boolean;
  /** Write the declared values that cannot be read back. */
  rewrite?: boolean;
  /** Lock the nodes, as an apply must before it reads them. Call `release` on the plan afterwards. */
  exclusive?: boolean;
  /** Nobody is asked before the apply, so TCP links stay open for it and their radios are not read twice. */
  appliesAtOnce?: boolean;
  /** Only to see what differs: lock-outs stay changes, and no airtime goes on measuring links. */
  isSurvey?: boolean;
}

/** What is to be done to some nodes. No link is open while it waits for an answer. */
export interface FleetPlan {
  context: Context;
  options: PlanOptions;
  targets: Target[];
  cutovers: Cutover[];
  accesses: Accesses;
  report: Report;
  madeAt: number;
  release(): Promise<void>;
}

const NO_WORK = { writes: 0, reboots: 0, estimate: undefined };

/** Reads these nodes' radios and plans each. One that cannot be read or planned is reported, and stops no other. */
export async function planFleet(
  context: Context,
  nodes: readonly NodeSpec[],
  options: PlanOptions = {},
): Promise<FleetPlan> {
  const accesses = new Accesses(context, options.exclusive);
  accesses.keepsTcpOpen = Boolean(options.appliesAtOnce) && nodes.length <= context.parallel;
  try {
    const desired = await resolveSecrets(nodes.filter(hasWay), context.readSecret, context.onWarning);
    const targets = makeTargets(context, nodes, desired, accesses, options);
    await readTargets(context, targets, accesses);
    await planTargets(context, targets, accesses);
    guardMesh(context.fleet, targets);
    const found = findCutovers(context.fleet, targets);
    for (const cutover of options.isSurvey ? [] : found) await guardWeakLinks(cutover);
    for (const target of targets) enforceGuards(target, options);
    const cutovers = found.filter((cutover) => holdTogether(cutover, options));
    const report: Report = {
      version: REPORT_VERSION,
      nodes: targets.map((target) => target.report),
      notes: cutovers.map(describeCutover),
    };
    await accesses.rest();
    accesses.keepsTcpOpen = false;
    return {
      context,
      options,
      targets,
      cutovers,
      accesses,
      report,
      madeAt: context.clock.now(),
      release: () => accesses.release(),
    };
  } catch (error) {
    await accesses.release();
    throw error;
  }
}

function makeTargets(
  context: Context,
  nodes: readonly NodeSpec[],
  desired: Map<string, Desired>,
  accesses: Accesses,
  { rewrite }: PlanOptions,
): Target[] {
  const contacts = contactsOf(context.fleet);
  const behind = Map.groupBy(context.fleet.nodes.values(), (node) => accesses.gatewayOf(node)?.name);
  return nodes.map((node) => {
    const values = desired.get(node.name) ?? new Map();
    const dependants = behind.get(node.name)?.flatMap(({ nodeNumber }) => nodeNumber ?? []);
    const circumstances = {
      link: node.address?.kind ?? ("mesh" as const),
      contacts,
      dependants,
      rewrite: new Set(rewrite ? values.keys() : []),
    };
    const target: Target = {
      node,
      desired: values,
      circumstances,
      gateway: accesses.gatewayOf(node),
      report: blankReport(node),
    };
    try {
      if (desired.has(node.name)) target.access = accesses.to(node);
      else
        target.report.notes.push(
          `It has neither connect nor via. To set it up, run fleet apply ${node.name} --connect URL.`,
        );
      if (target.access instanceof RemoteAccess) target.remote = target.access;
    } catch (error) {
      recordFailure(target, error);
    }
    return target;
  });
}

async function planTargets(context: Context, targets: readonly Target[], accesses: Accesses): Promise<void> {
  const adminKeys = new AdminKeys(context, accesses, targets);
  for (const target of targets) {
    const { live, remote } = target;
    // One that an earlier cutover left out of reach may yet be found, and is planned then.
    if (!live && !target.unfinished?.air) continue;
    try {
      await adminKeys.fillIn(target);
      await adminKeys.prove(target);
      if (remote) target.circumstances.gatewayKey = publicKeyOf(remote.lastGateway);
      if (!live) continue;
      planTarget(target, remote ? await readWhatDecides(target, remote, live) : live);
    } catch (error) {
      recordFailure(target, error);
    }
  }
}

/** Over the air an unmanaged section or the version costs a request, so each is read only if the plan depends on it. */
async function readWhatDecides(target: Target, remote: RemoteAccess, managed: Live): Promise<Live> {
  const { desired, circumstances, unfinished } = target;
  const asked = new Set<string>();
  let live = managed;
  let unit = findDecidingUnit(desired, live, circumstances);
  while (unit && !asked.has(unit)) {
    asked.add(unit);
    live = await remote.unit(unit);
    unit = findDecidingUnit(desired, live, circumstances);
  }
  return unfinished || dependsOnVersion(desired, live, circumstances) ? remote.withVersion() : live;
}

export function enforceGuards(target: Target, { allowLockout, isSurvey }: PlanOptions): void {
  const lockouts = target.report.status === "changes" ? [...new Set(target.plan?.lockouts)] : [];
  if (allowLockout || isSurvey) target.report.notes.push(...lockouts.map((lockout) => `Allowed lock-out: ${lockout}`));
  else if (lockouts.length > 0)
    refuse(target, ...lockouts.map((lockout) => `Refused without --allow-lockout: ${lockout}`));
  if (target.report.status === "failed") Object.assign(target.report, NO_WORK);
}

/** Gives whether a cutover can go ahead. If one of its nodes is refused, none of the others may move alone. */
function holdTogether(cutover: Cutover, { allowLockout, isSurvey }: PlanOptions): boolean {
  if (isSurvey) return true;
  const members = membersOf(cutover);
  const essential = allowLockout || cutover.isResumed ? cutover.gateways : members;
  const refused = essential.filter(({ report }) => report.status === "failed").map(({ node }) => node.name);
  for (const target of refused.length > 0 ? members : []) {
    if (target.report.status !== "changes") continue;
    refuse(target, `It moves only together with ${listNames(refused)}, which cannot be applied.`);
    Object.assign(target.report, NO_WORK);
  }
  return refused.length === 0;
}
