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
import { farthestFirst, relaysOf } from "./depth.ts";
import type { Cutover } from "./find-cutovers.ts";
import type { NodeRun } from "./node-run.ts";
import { encodeValues } from "./snapshot.ts";
import { isAbsence, type Target } from "./target.ts";

const RETURNS = 3;
const STAGING_TRIES = 3;

export class CutoverRun {
  readonly #failures = new Map<NodeRun, FleetError>();
  readonly #remote: NodeRun[];
  readonly #cabled: NodeRun[];
  readonly #gateways: NodeRun[];

  constructor(
    private readonly context: Context,
    private readonly cutover: Cutover,
    runs: ReadonlyMap<Target, NodeRun>,
  ) {
    const runsOf = (targets: readonly Target[]): NodeRun[] => targets.flatMap((target) => runs.get(target) ?? []);
    this.#remote = runsOf(cutover.remote);
    this.#cabled = runsOf(cutover.cabled);
    this.#gateways = runsOf(cutover.gateways);
  }

  /** Gives each node that did not end verified, with the reason. */
  async run(): Promise<Map<NodeRun, FleetError>> {
    const cabled = [...this.#cabled, ...this.#gateways];
    const present = this.#remote.filter(({ target }) => target.live);
    await this.#onCables(cabled, (run) => run.aim());
    // Once some nodes have moved, the only way to bring the mesh together is forwards.
    const staged = await this.#stage(present, { stopOnFailure: !this.cutover.isResumed });
    if (this.#failures.size > 0 && !this.cutover.isResumed) return this.#callOff(present);

    await this.#moveOn(staged, cabled, this.#remote);
    let isWorthReturning = true;
    for (let visit = 0; visit < RETURNS && isWorthReturning; visit++) isWorthReturning = await this.#fetchStragglers();
    for (const run of this.#stragglers()) this.#failures.set(run, leftBehind(run, this.#failures.get(run)));
    return this.#failures;
  }

  /** Gives whether any was found. */
  async #fetchStragglers(): Promise<boolean> {
    const stragglers = this.#stragglers();
    if (stragglers.length === 0 || this.#gateways.every((run) => this.#failures.has(run))) return false;
    const depthOf = ({ target }: NodeRun): number => relaysOf(this.context.fleet, target);
    const reach = Math.max(...stragglers.map(depthOf));
    const relays = this.#remote.filter((run) => !this.#failures.has(run) && depthOf(run) < reach);
    const cabled = [...(reach > 0 ? this.#cabled : []), ...this.#gateways];
    await this.#move(await this.#stage(relays, { isDetour: true }));
    await this.#onCables(cabled, (run) => run.converge(this.#detourOf(run)));

    const sought = [...relays, ...stragglers];
    for (const { target } of sought) target.remote?.forget();
    for (const { target } of stragglers) await failureOf(async () => target.remote?.forgetRoute());
    const found = await this.#stage(sought, {});
    await this.#moveOn(found, cabled, sought);
    return stragglers.some((run) => found.includes(run));
  }

  async #moveOn(staged: readonly NodeRun[], cabled: readonly NodeRun[], toVerify: readonly NodeRun[]): Promise<void> {
    await this.#move(staged);
    await this.#onCables(cabled, (run) => run.converge());
    const stuck = this.#gateways.filter((run) => this.#failures.has(run)).map(({ target }) => target.node.name);
    for (const run of this.#farthestFirst(toVerify).reverse()) {
      const gateway = run.target.gateway?.name ?? "";
      if (!stuck.includes(gateway)) await this.#attempt(run, () => run.converge());
      else
        this.#failures.set(
          run,
          new FleetError("not-verified", `Its gateway ${gateway} has not followed. Run fleet apply again.`),
        );
    }
  }

  /** Gives the nodes that are ready to move. */
  async #stage(runs: readonly NodeRun[], { isDetour = false, stopOnFailure = false }): Promise<NodeRun[]> {
    const staged: NodeRun[] = [];
    for (const run of this.#farthestFirst(runs)) {
      if (stopOnFailure && this.#failures.size > 0) break;
      for (let tries = 0; tries < STAGING_TRIES && (tries === 0 || isAbsence(this.#failures.get(run))); tries++) {
        await this.#attempt(run, () => run.aim(isDetour ? this.#detourOf(run) : undefined).then(() => run.stage()));
      }
      if (!this.#failures.has(run) && run.hasRounds) staged.push(run);
    }
    return staged;
  }

  async #move(runs: readonly NodeRun[]): Promise<void> {
    for (const run of this.#farthestFirst(runs)) {
      await run.note({ air: encodeValues(this.cutover.oldAir), relays: relaysOf(this.context.fleet, run.target) });
      await this.#attempt(run, () => run.finish());
    }
  }

  async #onCables(runs: readonly NodeRun[], work: (run: NodeRun) => Promise<unknown>): Promise<void> {
    // Bluetooth takes one connection at a time, so no gateway may hold on to its own meanwhile.
    for (const gateway of this.#gateways) await gateway.close();
    for (const run of runs) await this.#attempt(run, () => work(run).finally(() => run.close()));
  }

  /** Restarts the staged nodes, which throws away what they were given, and fails the whole group. */
  async #callOff(staged: readonly NodeRun[]): Promise<Map<NodeRun, FleetError>> {
    const culprits = listNames([...this.#failures.keys()].map(({ target }) => target.node.name));
    for (const run of this.#farthestFirst(staged)) await failureOf(() => run.discard());
    const calledOff = new FleetError(
      "refused",
      `The cutover was called off before any node moved, because ${culprits} could not be made ready.`,
    );
    return new Map(
      [...this.#remote, ...this.#cabled, ...this.#gateways].map((run) => [run, this.#failures.get(run) ?? calledOff]),
    );
  }

  async #attempt(run: NodeRun, work: () => Promise<unknown>): Promise<void> {
    const error = await failureOf(work);
    if (error) this.#failures.set(run, error);
    else this.#failures.delete(run);
    this.context.onProgress?.(run.target.node.name);
  }

  #stragglers(): NodeRun[] {
    return this.#remote.filter((run) => isAbsence(this.#failures.get(run)));
  }

  #detourOf({ target }: NodeRun): Desired {
    return new Map([...this.cutover.oldAir].filter(([path]) => target.desired.has(path)));
  }

  #farthestFirst(runs: readonly NodeRun[]): NodeRun[] {
    return farthestFirst(this.context.fleet, runs, ({ target }) => target);
  }
}

function leftBehind({ target: { node } }: NodeRun, cause?: FleetError): FleetError {
  const cure = `Run fleet apply again, which looks for it on the old settings too. If that fails, take a cable to it and run fleet apply ${node.name} --connect URL.`;
  return new FleetError("not-verified", `Left behind by the cutover. ${cure} ${cause?.message}`);
}
