import { AIR_PATHS, canHear, type Station, sharesAir, stationOf } from "../firmware/air.ts";
import { fieldOf } from "../firmware/fields.ts";
import type { Live } from "../firmware/live.ts";
import { Region } from "../firmware/protobufs.ts";
import type { Desired } from "../firmware/values.ts";
import { type Fleet, type NodeSpec, routeOf } from "../manifest/fleet.ts";
import { describeMove } from "../plan/describe-move.ts";
import { listNames } from "../support/text.ts";
import { farthestFirst } from "./depth.ts";
import { decodeValues } from "./snapshot.ts";
import type { Target } from "./target.ts";

/** Nodes that must change their radio settings together, in an order that keeps each in reach until its turn. */
export interface Cutover {
  from: Station;
  to: Station;
  /** Reached over the air, farthest first. Some may be out of reach, left on either side by an earlier cutover. */
  remote: Target[];
  /** On cables: they may be relays, so they move after the others, and gateways last of all. */
  cabled: Target[];
  gateways: Target[];
  /** The settings to go back to for stragglers. */
  oldAir: Desired;
  /** An earlier apply has moved some of the nodes. */
  isResumed: boolean;
}

const after = ({ plan, report }: Target, live: Live): Station =>
  stationOf(live, report.status === "changes" ? plan?.expected : undefined);

export function membersOf({ remote, cabled, gateways }: Cutover): Target[] {
  return [...remote, ...cabled, ...gateways];
}

/** Finds the changes that move nodes off the air they share. One that would leave a node behind becomes a lock-out. */
export function findCutovers(fleet: Fleet, targets: readonly Target[]): Cutover[] {
  const byName = new Map(targets.map((target) => [target.node.name, target]));
  const behind = Map.groupBy(fleet.nodes.values(), (node) => routeOf(fleet, node).at(-1)?.name);
  const cutovers: Cutover[] = [];
  for (const [name, nodes] of behind) {
    const found = name === undefined ? undefined : cutoverAt(name, nodes, byName);
    // Gateways on one air may relay for each other's nodes.
    const shared = found && cutovers.find((other) => sharesAir(other.from, found.from));
    if (found && !shared) cutovers.push(found);
    if (!found || !shared) continue;
    shared.remote.push(...found.remote);
    shared.gateways.push(...found.gateways);
    shared.isResumed ||= found.isResumed;
  }
  for (const cutover of cutovers) {
    const { from, to, isResumed } = cutover;
    const mayRelay = (target: Target, live: Live): boolean =>
      isResumed
        ? sharesAir(after(target, live), to)
        : sharesAir(stationOf(live), from) && !sharesAir(after(target, live), from);
    cutover.cabled = targets.filter(
      (target) => !target.gateway && !behind.has(target.node.name) && target.live && mayRelay(target, target.live),
    );
    cutover.remote = farthestFirst(fleet, cutover.remote, (target) => target);
  }
  return cutovers;
}

function cutoverAt(name: string, nodes: readonly NodeSpec[], byName: ReadonlyMap<string, Target>): Cutover | undefined {
  const gateway = byName.get(name);
  const members = nodes.flatMap((node) => byName.get(node.name) ?? []).filter((target) => target.gateway);
  const live = gateway?.live ?? members.find(({ remote }) => remote?.lastGateway)?.remote?.lastGateway;
  if (!live || live.settings.config.lora.region === Region.UNSET) return undefined;

  const [from, to] = [stationOf(live), gateway ? after(gateway, live) : stationOf(live)];
  const gatewayMoves = !sharesAir(from, to);
  const remote = members.filter((target) => target.live || target.unfinished?.air);
  const strays = new Map(
    nodes.flatMap((node) =>
      whyLeftBehind(byName.get(node.name), from, to).map((why) => [node.name, `${node.name} (${why})`]),
    ),
  );
  const lockout = `This cutover would leave behind ${listNames([...strays.values()])}. Every node via ${name} must be reachable, and move with it.`;
  const blamed = gateway && gatewayMoves ? [gateway, ...remote] : remote.filter(({ node }) => strays.has(node.name));
  for (const target of strays.size > 0 ? blamed : []) target.plan?.lockouts.push(lockout);

  const stored = remote.find(({ unfinished }) => unfinished?.air)?.unfinished?.air;
  // A node that is catching up with its gateway moves alone.
  if (!stored && !gatewayMoves) return undefined;
  const oldAir = stored
    ? decodeValues(stored)
    : new Map(AIR_PATHS.map((path) => [path, fieldOf(path).read(live.settings)]));
  return {
    from,
    to,
    remote,
    cabled: [],
    gateways: gateway?.plan ? [gateway] : [],
    oldAir,
    isResumed: stored !== undefined,
  };
}

function whyLeftBehind(target: Target | undefined, from: Station, to: Station): string[] {
  const live = target?.live;
  if (target?.unfinished?.air && !live) return [];
  if (!target || !live) return sharesAir(from, to) ? [] : [target?.report.status ?? "not selected"];
  // One that has another primary channel now needs only to stay within hearing.
  const isKept = (sharesAir(stationOf(live), from) ? sharesAir : canHear)(after(target, live), to);
  if (isKept) return [];
  return [target.report.status === "failed" ? "failed" : "its declared settings differ from the gateway's"];
}

export function describeCutover(cutover: Cutover): string {
  const namesOf = (targets: readonly Target[]): string => listNames(targets.map(({ node }) => node.name));
  const missing = cutover.remote.filter(({ live }) => !live);
  const search = `If ${namesOf(missing)} cannot be found on the new settings, the gateway and the relays go back to the old ones to look.`;
  if (cutover.isResumed)
    return `Cutover: an earlier one is unfinished, and goes on.${missing.length > 0 ? ` ${search}` : ""}`;
  const order = `Every node is staged first. Then they move, the farthest first and the gateway last: ${namesOf(membersOf(cutover))}.`;
  return `Cutover: ${describeMove(cutover.from, cutover.to)}. ${order} All are verified on the new settings.`;
}
