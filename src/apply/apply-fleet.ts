import { ADMIN_KEYS } from "../firmware/paths.ts";
import { sameValue } from "../firmware/values.ts";
import type { Report } from "../plan/report.ts";
import { FleetError, failureOf } from "../support/errors.ts";
import { publicKeyOf } from "./admin-keys.ts";
import { CutoverRun } from "./cutover.ts";
import { farthestFirst } from "./depth.ts";
import { membersOf } from "./find-cutovers.ts";
import { forEachTarget } from "./for-each-target.ts";
import { NodeRun } from "./node-run.ts";
import type { FleetPlan } from "./plan-fleet.ts";
import { undoRun } from "./rollback.ts";
import type { Target } from "./target.ts";

export interface ApplyOptions {
  /** So many nodes go first, and the rest only if all of those are verified. */
  canary?: number;
  /** No node is started once so many have failed. */
  maxFailures?: number;
  /** A node that fails is put back as it was, if it can still be reached. */
  rollbackOnFailure?: boolean;
  /** The plan is of a snapshot, and the history says so. */
  isRollback?: boolean;
  /** The manifests' git commit, for the history. */
  commit?: string | null;
}

/** What was read over the air is trusted for this long, as it is dear to read again. */
const FRESH_MS = 5 * 60_000;

/** Whether applying this plan would touch a radio or the journal. */
export function hasWork({ targets, cutovers }: FleetPlan): boolean {
  return cutovers.length > 0 || targets.some(isDue);
}

function isDue({ report, unfinished }: Target): boolean {
  return report.status === "changes" || (report.status === "in-sync" && unfinished !== undefined);
}

/** Carries out a plan, and gives its report with each node's outcome. */
export async function applyFleet(plan: FleetPlan, options: ApplyOptions = {}): Promise<Report> {
  const { context, targets, cutovers, accesses } = plan;
  const { canary = 0, commit = null } = options;
  const maxFailures = Math.max(1, options.maxFailures ?? Number.POSITIVE_INFINITY);
  const moving = new Set(cutovers.flatMap(membersOf));
  const runs = new Map<Target, NodeRun>();
  for (const target of targets) {
    const takesPart = isDue(target) || (moving.has(target) && target.report.status !== "failed");
    if (takesPart && target.access) runs.set(target, new NodeRun(context, target, target.access, commit));
    if (context.clock.now() - plan.madeAt > FRESH_MS) target.remote?.forget();
  }

  let failures = 0;
  let halt: string | undefined;
  const settle = async (run: NodeRun, error?: FleetError): Promise<void> => {
    if (error && ++failures >= maxFailures) halt ??= "--max-failures was reached";
    const isUndone = error && options.rollbackOnFailure && !moving.has(run.target) && (await undoRun(context, run));
    if (error || !run.isWaiting)
      run.settle(error, isUndone || (options.isRollback && !error) ? "rolled-back" : undefined);
  };
  const skip = ({ report }: Target): void => {
    Object.assign(report, { status: "skipped", writes: 0, reboots: 0, estimate: undefined });
    report.notes.push(`Not started, because ${halt}.`);
  };
  const applyEach = (some: readonly Target[], prepare?: (run: NodeRun) => void): Promise<void> =>
    forEachTarget(
      some,
      // Failures are counted as they come, so no more may be under way than may fail.
      Math.min(context.parallel, maxFailures),
      async (target) => {
        const run = runs.get(target) as NodeRun;
        if (halt && !prepare) return skip(target);
        const error = await failureOf(() => {
          prepare?.(run);
          return run.converge();
        });
        await settle(run, error);
      },
      accesses,
    );

  try {
    const gateways = new Set(targets.map(({ gateway }) => gateway?.name));
    const rank = ({ node }: Target): number => Number(gateways.has(node.name));
    const alone = farthestFirst(context.fleet, [...runs.keys()], (target) => target)
      .filter((target) => !moving.has(target))
      .sort((a, b) => rank(a) - rank(b));
    await applyEach(alone.slice(0, canary));
    if (failures > 0) halt ??= "a canary failed";
    await applyEach(alone.slice(canary));

    for (const cutover of cutovers) {
      const members = membersOf(cutover).filter((target) => runs.has(target));
      const errors = halt ? undefined : await new CutoverRun(context, cutover, runs).run();
      for (const run of members.map((target) => runs.get(target) as NodeRun))
        await (errors ? settle(run, errors.get(run)) : skip(run.target));
      await accesses.close();
    }
    const waiting = [...runs.values()].filter((run) => run.isWaiting && run.target.report.status === "changes");
    await applyEach(
      waiting.map(({ target }) => target),
      (run) => learnKeys(run, runs),
    );
  } finally {
    await accesses.close();
  }
  return plan.report;
}

/** Puts the keys that fresh admins have just made in the place of their stand-ins. */
function learnKeys(run: NodeRun, runs: ReadonlyMap<Target, NodeRun>): void {
  const { circumstances, desired } = run.target;
  const keys = (desired.get(ADMIN_KEYS) as Uint8Array[]).map((key) => {
    const [name] = [...(circumstances.pendingKeys ?? [])].find(([, standIn]) => sameValue(standIn, key)) ?? [];
    const learned =
      name === undefined ? key : publicKeyOf([...runs.values()].find(({ target }) => target.node.name === name)?.live);
    if (learned) return learned;
    throw new FleetError(
      "not-verified",
      `The admin ${name} has no key yet, so the admins were not written. Apply both again.`,
    );
  });
  run.target.circumstances = { ...circumstances, pendingKeys: undefined };
  run.learn(new Map([[ADMIN_KEYS, keys]]));
}
