import pLimit from "p-limit";
import { formatNodeId } from "../firmware/node-id.ts";
import { ADMIN_KEYS } from "../firmware/paths.ts";
import { hasCode } from "../support/errors.ts";
import type { Access } from "./access.ts";
import type { Context } from "./context.ts";
import { recordFailure, refuse, type Target } from "./target.ts";

/** Runs `work` on each target: one at a time where they share a radio's link, the gateway itself last, and otherwise at once. */
export async function forEachTarget(
  targets: readonly Target[],
  parallel: number,
  work: (target: Target) => Promise<void>,
  close: (first: Target) => Promise<void>,
): Promise<void> {
  const limit = pLimit(parallel);
  const groups = Map.groupBy(targets, ({ gateway, node }) => (gateway ?? node).name);
  const outcomes = await Promise.allSettled(
    [...groups.values()].map((group) =>
      limit(async () => {
        const ordered = [...group.filter(({ gateway }) => gateway), ...group.filter(({ gateway }) => !gateway)];
        try {
          for (const target of ordered) await work(target);
        } finally {
          // Bluetooth takes one connection at a time, and a held link keeps a phone out.
          await close(group[0] as Target);
        }
      }),
    ),
  );
  // Only once all have ended: a bug in one must not cut the others off in the middle of a transaction.
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
}

/** Reads one target's radio into `live`, or its failure into the report. */
export async function readTarget({ onProgress }: Context, target: Target, access: Access): Promise<void> {
  const { node, desired, report } = target;
  // The keys are not known yet, but their section has to be read.
  const scope = node.values.get(ADMIN_KEYS)?.admins ? new Map([...desired, [ADMIN_KEYS, []]]) : desired;
  onProgress?.(node.name, "reading");
  try {
    // Another client may just have taken the radio for a moment.
    const live = await access
      .read(scope)
      .catch((error) => (hasCode(error, "link-lost") ? access.read(scope) : Promise.reject(error)));
    [target.live, report.id] = [live, formatNodeId(live.build.nodeNumber)];
  } catch (error) {
    recordFailure(target, error);
  } finally {
    onProgress?.(node.name);
  }
}

/** A node with no id takes whichever radio answers, which must not be one that belongs to another node. */
export function refuseSharedRadios({ fleet }: Context, targets: readonly Target[]): void {
  const owners = new Map<number, Set<string>>();
  const claim = (nodeNumber: number | undefined, name: string): void => {
    if (nodeNumber !== undefined) owners.set(nodeNumber, (owners.get(nodeNumber) ?? new Set<string>()).add(name));
  };
  for (const { nodeNumber, name } of fleet.nodes.values()) claim(nodeNumber, name);
  for (const { live, node } of targets) claim(live?.build.nodeNumber, node.name);
  for (const target of targets) {
    const other = [...(owners.get(target.live?.build.nodeNumber ?? 0) ?? [])].find((name) => name !== target.node.name);
    if (other === undefined || target.node.nodeNumber !== undefined || !fleet.nodes.has(target.node.name)) continue;
    refuse(
      target,
      `The radio at this address, ${target.report.id}, is also the node ${other}. Give each node its own id and address.`,
    );
    target.live = undefined;
  }
}
