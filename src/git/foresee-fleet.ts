import type { Cutover } from "../apply/find-cutovers.ts";
import type { Target } from "../apply/target.ts";
import { sharesAir, stationOf } from "../firmware/air.ts";
import { ADMIN_KEYS } from "../firmware/paths.ts";
import { type Fleet, hasWay, type NodeSpec } from "../manifest/fleet.ts";
import { describeMove } from "../plan/describe-move.ts";
import type { Contact } from "../plan/plan.ts";
import type { NodeReport, Report } from "../plan/report.ts";
import { listNames } from "../support/text.ts";
import { describeNode, foreseeNode, isTouched } from "./foresee-node.ts";
import type { Model } from "./model.ts";

/** The steps of a real plan that concern several nodes. They run here as they do on radios. */
export interface Planner {
  blankReport(node: NodeSpec): NodeReport;
  contactsOf(fleet: Fleet): Map<number, Contact>;
  guardMesh(fleet: Fleet, targets: readonly Target[]): void;
  findCutovers(fleet: Fleet, targets: readonly Target[]): Cutover[];
  describeCutover(cutover: Cutover): string;
  enforceGuards(target: Target, options: { allowLockout?: boolean }): void;
}

export interface AgainstOptions {
  planner: Planner;
  /** Every node by default, and then also those that were removed. */
  nodes?: readonly NodeSpec[];
  allowLockout?: boolean;
}

/** Why a node's lock-outs are in doubt, if they are. They are then told of, and fail nothing. */
export type Excuse = (node: string) => string | undefined;

/** Plans some nodes, or all, on their modelled radios. */
export function foreseeFleet(
  model: Model,
  { planner, nodes, allowLockout }: AgainstOptions,
  excuse: Excuse,
): Omit<Report, "version"> {
  const {
    fleets: { old, new: fleet },
    standIns,
  } = model;
  const contacts = planner.contactsOf(fleet);
  const targets = [...(nodes ?? fleet.nodes.values())].map((node) => makeTarget(model, node, planner, contacts));
  // A node that the change passes over matters only as part of a mesh.
  const hasMesh = [...fleet.nodes.values()].some(({ via }) => via);
  const touched = new Set(targets.filter((target) => isTouched(model, target)));
  for (const target of hasMesh && touched.size > 0 ? targets : touched) foreseeNode(model, target);

  const reachable = targets.filter(({ node }) => hasWay(node));
  planner.guardMesh(fleet, reachable);
  const cutovers = planner.findCutovers(fleet, reachable);
  for (const target of reachable) {
    const doubt = excuse(target.node.name);
    const excused = doubt && target.report.status === "changes" ? target.plan?.lockouts.splice(0) : [];
    target.report.notes.push(...[...new Set(excused)].map((lockout) => `${doubt}: ${lockout}`));
    planner.enforceGuards(target, { allowLockout });
  }
  const paired = new Set(model.pairs.values());
  const removed = nodes ? [] : [...(old?.nodes.values() ?? [])].filter((node) => !paired.has(node));
  const stays = `Removed. Its radio keeps its settings and keys${cutovers.length > 0 ? ", and the cutover leaves it behind" : ""}.`;
  const describe = (cutover: Cutover): string =>
    planner.describeCutover(cutover) +
    (cutover.gateways.some(({ report }) => report.status === "failed") ? " As it stands, apply refuses it." : "");
  return {
    nodes: [
      ...targets.map(({ report }) => standIns.relabelReport(report)),
      ...removed.map((node) => ({ ...planner.blankReport(node), notes: [stays] })),
    ],
    notes: [...cutovers.map(describe), ...describeLoneMoves(model, reachable, cutovers)].map((note) =>
      standIns.relabel(note),
    ),
  };
}

function makeTarget(model: Model, node: NodeSpec, planner: Planner, contacts: Map<number, Contact>): Target {
  const [gateway, desired] = [model.gatewayOf(node), model.desiredOf(node, "new")];
  const heldKey = gateway && model.keyAdministering(node, gateway);
  const circumstances = {
    link: node.address?.kind ?? (gateway ? "mesh" : "serial"),
    contacts,
    gatewayKey: gateway && (heldKey ?? model.publicKeyOf(gateway, "new")),
    // Proof takes radios. The admins that a radio had before are those that could give it.
    provenAdmins: model.formerOf(node)?.values.has(ADMIN_KEYS) ? (desired.get(ADMIN_KEYS) as Uint8Array[]) : [],
  } as const;
  const target: Target = { node, gateway, desired, circumstances, report: planner.blankReport(node) };
  if (hasWay(node)) target.report.status = "in-sync";
  target.report.notes.push(...describeNode(model, target));
  if (gateway && !heldKey) {
    const cure = `fleet apply ${node.name} --connect URL`;
    target.report.notes.push(
      `Its radio lacks the key of ${gateway.name} among its admins, so it needs a cable first: ${cure}.`,
    );
  }
  return target;
}

/** Nodes on cables need no order, and a reviewer still has to know that they leave the air that they were on. */
function describeLoneMoves(model: Model, targets: readonly Target[], cutovers: readonly Cutover[]): string[] {
  const ordered = new Set(cutovers.flatMap(({ remote, cabled, gateways }) => [...remote, ...cabled, ...gateways]));
  const moves = targets.flatMap((target) => {
    const { node, live, plan, report } = target;
    if (!live || !plan || ordered.has(target) || report.status !== "changes" || !model.formerOf(node)) return [];
    const [from, to] = [stationOf(live), stationOf(live, plan.expected)];
    return sharesAir(from, to) ? [] : [{ name: node.name, move: describeMove(from, to) }];
  });
  return [...Map.groupBy(moves, ({ move }) => move)].map(
    ([move, nodes]) =>
      `Cutover of ${listNames(nodes.map(({ name }) => name))}: ${move}. No order is needed. Radios that stay behind no longer share that channel with them.`,
  );
}
