import { AIR_PATHS, canHear, type Station, sharesAir, stationOf } from "../firmware/air.ts";
import { fieldOf } from "../firmware/fields.ts";
import type { Live } from "../firmware/live.ts";
import { Region } from "../firmware/protobufs.ts";
import type { Desired } from "../firmware/values.ts";
import type { NodeSpec } from "../manifest/fleet.ts";
import { describeMove } from "../plan/describe-move.ts";
import { listNames } from "../support/text.ts";
import type { Accesses } from "./accesses.ts";
import type { Context } from "./context.ts";
import { decodeValues } from "./snapshot.ts";
import type { Target } from "./target.ts";

/** Nodes that must change their radio settings together, in an order that keeps each in reach until its turn. */
export interface Cutover {
  /** Reached over the air, farthest first. Some may be out of reach, left on either side by an interrupted cutover. */
  remote: Target[];
  /** On cables: they may be relays, so they move after the others, and gateways last of all. */
  cabled: Target[];
  gateways: Target[];
  /** The settings to come back to for stragglers. */
  oldAir: Desired;
  description: string;
}

const after = ({ plan, report }: Target, live: Live): Station =>
  stationOf(live, report.status === "changes" ? plan?.expected : undefined);
const isOnAir = (live: Live): boolean => live.settings.config.lora.region !== Region.UNSET;

export function relaysOf({ remote, unfinished }: Target): number {
  return remote?.admin.relays ?? unfinished?.relays ?? 0;
}

/** Finds the changes that move nodes off the air they share, and refuses those that would leave a node behind. */
export function findCutovers(
  context: Context,
  targets: readonly Target[],
  accesses: Accesses,
  allowLockout: boolean,
): Cutover[] {
  const byName = new Map(targets.map((target) => [target.node.name, target]));
  const behind = Map.groupBy(context.fleet.nodes.values(), (node) => accesses.gatewayOf(node)?.name);
  const cutovers: (Cutover & { from: Station })[] = [];
  for (const [name, nodes] of behind) {
    const gateway = byName.get(name ?? "");
    const members = nodes.flatMap((node) => byName.get(node.name) ?? []);
    const live = gateway?.live ?? members.find(({ remote }) => remote?.lastGateway)?.remote?.lastGateway;
    if (name === undefined || !live || !isOnAir(live)) continue;

    const [from, to] = [stationOf(live), gateway ? after(gateway, live) : stationOf(live)];
    const moves = (target: Target): boolean =>
      Boolean(target.live && !sharesAir(stationOf(target.live), after(target, target.live)));
    const resumed = members.filter(({ unfinished }) => unfinished?.air);
    const movers = members.filter((target) => moves(target) || resumed.includes(target));
    const strays = nodes.flatMap((node) => whyLeftBehind(node, byName.get(node.name), from, to) ?? []);
    if (strays.length > 0) {
      const lockout = `This cutover would leave behind ${listNames(strays)}. Every node via ${name} must be reachable, and move with it.`;
      for (const target of gateway && !sharesAir(from, to) ? [gateway, ...movers] : movers)
        target.plan?.lockouts.push(lockout);
      if (!allowLockout) continue;
    }
    // A node that is catching up with its gateway moves alone.
    if (resumed.length === 0 && sharesAir(from, to)) continue;

    const stored = resumed[0]?.unfinished?.air;
    const oldAir = stored
      ? decodeValues(stored)
      : new Map(AIR_PATHS.map((path) => [path, fieldOf(path).read(live.settings)]));
    // Gateways on one air may relay for each other's nodes.
    const cutover = cutovers.find((other) => sharesAir(other.from, from)) ?? {
      from,
      remote: [],
      cabled: [],
      gateways: [],
      oldAir,
      description: "",
    };
    if (!cutovers.includes(cutover)) cutovers.push(cutover);
    cutover.remote.push(...movers);
    if (gateway?.plan) cutover.gateways.push(gateway);
    cutover.description ||= stored ? "An interrupted cutover goes on." : `Cutover: ${describeMove(from, to)}.`;
  }
  for (const cutover of cutovers) {
    const isMovingRelay = (target: Target): boolean =>
      Boolean(
        !target.gateway &&
          !behind.has(target.node.name) &&
          target.live &&
          sharesAir(stationOf(target.live), cutover.from) &&
          !sharesAir(cutover.from, after(target, target.live)),
      );
    cutover.cabled = targets.filter(isMovingRelay);
    cutover.remote.sort((a, b) => depthOf(context, b) - depthOf(context, a));
    const order = [...cutover.remote, ...cutover.cabled, ...cutover.gateways].map(({ node }) => node.name);
    cutover.description += ` Every node is staged first. Then they move, the farthest first and the gateway last: ${listNames(order)}. All are verified on the new settings.`;
  }
  return cutovers;
}

/** How far out a node is: as measured, but always beyond the nodes that its `via` names. */
export function depthOf({ fleet }: Context, target: Target): number {
  let declared = -1;
  for (let node = fleet.nodes.get(target.node.name); node?.via; node = fleet.nodes.get(node.via)) declared++;
  return Math.max(relaysOf(target), declared) + declared / 100;
}

function whyLeftBehind(node: NodeSpec, target: Target | undefined, from: Station, to: Station): string | undefined {
  const live = target?.live;
  if (target?.unfinished?.air && !live) return undefined;
  if (!target || !live) {
    return sharesAir(from, to) ? undefined : `${node.name} (${!target ? "not selected" : target.report.status})`;
  }
  const next = after(target, live);
  const isKept = sharesAir(stationOf(live), from)
    ? sharesAir(next, to)
    : canHear(next, to) || !canHear(stationOf(live), from);
  if (isKept) return undefined;
  return `${node.name} (${target.report.status === "failed" ? "failed" : "its declared settings differ from the gateway's"})`;
}
