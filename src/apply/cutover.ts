/*
 * A node that has moved no longer relays for those that have not. So everything is staged while all can still be
 * reached, and nothing has changed if that fails. Then the nodes move from the farthest inwards, the gateway last.
 * Whoever is missing afterwards is most likely still on the old settings: the gateway goes back there, with the nodes
 * that may be their relays, and they all move again.
 */
import type { Desired } from "../firmware/values.ts";
import { FleetError, failureOf } from "../support/errors.ts";
import { listNames } from "../support/text.ts";
import type { Context } from "./context.ts";
import { type Cutover, depthOf, relaysOf } from "./find-cutovers.ts";
import type { NodeRun } from "./node-run.ts";
import { encodeValues } from "./snapshot.ts";
import { isAbsence, type Target } from "./target.ts";

const RETURNS = 3;
const STAGING_TRIES = 3;

/** Runs a cutover, and gives each node that did not end verified with the reason. */
export async function runCutover(
  context: Context,
  cutover: Cutover,
  runOf: (target: Target) => NodeRun | undefined,
): Promise<Map<NodeRun, FleetError>> {
  const runsOf = (targets: readonly Target[]): NodeRun[] => targets.flatMap((target) => runOf(target) ?? []);
  const [remote, cabled, gateways] = [runsOf(cutover.remote), runsOf(cutover.cabled), runsOf(cutover.gateways)];
  const failures = new Map<NodeRun, FleetError>();
  const attempt = async (run: NodeRun, work: () => Promise<unknown>): Promise<boolean> => {
    const error = await failureOf(work);
    if (error) failures.set(run, error);
    else failures.delete(run);
    context.onProgress?.(run.target.node.name);
    return !failures.has(run);
  };
  const farthestFirst = (runs: readonly NodeRun[]): NodeRun[] =>
    runs.toSorted((a, b) => depthOf(context, b.target) - depthOf(context, a.target));
  const detourOf = ({ target }: NodeRun): Desired =>
    new Map([...cutover.oldAir].filter(([path]) => target.desired.has(path)));
  const stage = async (run: NodeRun, detour?: Desired): Promise<void> => {
    await run.aim(detour);
    await run.stage();
  };
  const move = async (runs: readonly NodeRun[]): Promise<void> => {
    for (const run of farthestFirst(runs)) {
      run.note({ air: encodeValues(cutover.oldAir), relays: relaysOf(run.target) });
      await attempt(run, () => run.finish());
    }
  };
  const moveCabled = async (runs: readonly NodeRun[], isDetour = false): Promise<void> => {
    for (const run of runs) {
      await attempt(run, () => run.converge(isDetour ? detourOf(run) : undefined));
      if (!gateways.includes(run)) await run.close();
    }
  };
  const verify = async (runs: readonly NodeRun[]): Promise<void> => {
    for (const run of farthestFirst(runs).reverse()) await attempt(run, () => run.converge());
  };

  const present = remote.filter(({ target }) => target.live);
  const isResumed = remote.some(({ target }) => target.unfinished?.air);
  const staged: NodeRun[] = [];
  for (const run of [...gateways, ...cabled])
    await attempt(run, () => run.aim().finally(() => (cabled.includes(run) ? run.close() : undefined)));
  for (const run of farthestFirst(present)) {
    if (failures.size > 0 && !isResumed) break;
    for (
      let tries = 1;
      !(await attempt(run, () => stage(run))) && isAbsence(failures.get(run)) && tries < STAGING_TRIES;
    )
      tries++;
    if (!failures.has(run)) staged.push(run);
  }
  // Once some nodes have moved, the only way to bring the mesh together is forwards.
  if (failures.size > 0 && !isResumed)
    return callOff(failures, farthestFirst(present), [...remote, ...cabled, ...gateways]);

  await move(staged);
  await moveCabled([...cabled, ...gateways]);
  await verify(remote);

  for (let visit = 0; visit < RETURNS && gateways.some((run) => !failures.has(run)); visit++) {
    const stragglers = remote.filter((run) => isAbsence(failures.get(run)));
    if (stragglers.length === 0) break;
    const reach = Math.max(...stragglers.map(({ target }) => relaysOf(target)));
    const relays: NodeRun[] = [];
    for (const run of farthestFirst(remote.filter((run) => !failures.has(run) && relaysOf(run.target) < reach))) {
      if (await attempt(run, () => stage(run, detourOf(run)))) relays.push(run);
    }
    const returning = [...(reach > 0 ? cabled : []), ...gateways];
    await move(relays);
    await moveCabled(returning, true);

    const found: NodeRun[] = [];
    for (const run of farthestFirst([...new Set([...relays, ...remote.filter((run) => failures.has(run))])])) {
      run.target.remote?.forget();
      if (await attempt(run, () => stage(run))) found.push(run);
    }
    await move(found);
    await moveCabled(returning);
    await verify([...new Set([...found, ...remote.filter((run) => failures.has(run))])]);
  }
  for (const [run, error] of failures)
    if (remote.includes(run) && isAbsence(error)) failures.set(run, leftBehind(run, error));
  return failures;
}

/** Restarts the staged nodes, which throws away what they were given, and fails the whole group. */
async function callOff(
  failures: Map<NodeRun, FleetError>,
  staged: readonly NodeRun[],
  all: readonly NodeRun[],
): Promise<Map<NodeRun, FleetError>> {
  const culprits = listNames([...failures.keys()].map(({ target }) => target.node.name));
  for (const run of staged) await failureOf(() => run.discard());
  const calledOff = new FleetError(
    "refused",
    `The cutover was called off before any node moved, because ${culprits} could not be made ready.`,
  );
  return new Map(all.map((run) => [run, failures.get(run) ?? calledOff]));
}

function leftBehind({ target: { node } }: NodeRun, error: FleetError): FleetError {
  const cure = `Run fleet apply again, which looks for it on the old settings too. If that fails, take a cable to it and run fleet apply ${node.name} --connect URL.`;
  return new FleetError("not-verified", `Left behind by the cutover. ${cure} ${error.message}`);
}
