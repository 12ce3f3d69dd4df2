import { AIR_PATHS } from "../firmware/air.ts";
import { fieldOf } from "../firmware/fields.ts";
import { isInSync } from "../firmware/in-sync.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { ADMIN_KEYS } from "../firmware/paths.ts";
import { hasCode } from "../support/errors.ts";
import type { Access } from "./access.ts";
import type { Accesses } from "./accesses.ts";
import type { Context } from "./context.ts";
import { forEachTarget } from "./for-each-target.ts";
import { readJournal } from "./journal.ts";
import { describeUnfinished } from "./plan-target.ts";
import { recordFailure, refuse, type Target } from "./target.ts";

/** One silent node stops a whole cutover, so it is asked again before that. */
const CUTOVER_CALLS = 3;

/** Reads each target's radio, and what the journal has on it. */
export async function readTargets(context: Context, targets: readonly Target[], accesses: Accesses): Promise<void> {
  const reachable = targets.filter(({ access }) => access);
  const read = (some: readonly Target[]): Promise<void> =>
    forEachTarget(some, context.parallel, (target) => readTarget(context, target, target.access as Access), accesses);
  await read(reachable);

  // By id or by name: a node may have been renamed since, or given another radio.
  const journal = readJournal(context.state);
  for (const target of reachable) {
    const { name, id } = target.report;
    target.unfinished = journal.find((entry) => entry.id === id) ?? journal.find((entry) => entry.node === name);
  }
  const moving = new Set(reachable.filter(changesAir).map(({ node }) => node.name));
  for (let call = 1; call < CUTOVER_CALLS; call++) {
    const silent = reachable.filter(
      ({ gateway, report, unfinished }) =>
        moving.has(gateway?.name ?? "") && report.status === "unreachable" && !unfinished?.air,
    );
    for (const { report } of silent) Object.assign(report, { status: "skipped", errors: [] });
    await read(silent);
  }
  refuseSharedRadios(context, targets);
  for (const { unfinished, live, report } of reachable)
    if (unfinished && !live) report.notes.push(describeUnfinished(unfinished));
}

function changesAir({ live, desired }: Target): boolean {
  return AIR_PATHS.some(
    (path) =>
      live && desired.has(path) && !isInSync(fieldOf(path), desired.get(path) ?? 0, live.settings, live.build.version),
  );
}

/** Reads one target's radio into `live`, or its failure into the report. */
async function readTarget({ onProgress }: Context, target: Target, access: Access): Promise<void> {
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
function refuseSharedRadios({ fleet }: Context, targets: readonly Target[]): void {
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
