import { tuningOf } from "../../firmware/tuning.ts";
import type { NodeSpec } from "../../manifest/fleet.ts";
import type { Agent } from "../service.ts";
import { MINUTE } from "../time.ts";

/** Runs checks when they are due, one batch at a time: all cabled nodes together, and those over the air singly. */
export class Rota {
  readonly #due = new Map<string, number>();
  #chores: (() => Promise<void>)[] = [];
  #waiters: { names: Set<string>; resolve(): void }[] = [];
  #airFreeAt = 0;
  #state: "idle" | "busy" | "stopped" = "idle";
  #cancelTimer: (() => void) | undefined;

  /** `run` must not reject. `isReady` holds back a node that cannot be reached now. */
  constructor(
    private readonly agent: Agent,
    private readonly run: (nodes: NodeSpec[]) => Promise<void>,
    private readonly isReady: (node: NodeSpec) => boolean,
  ) {}

  /** Has a node checked within so long, unless it is due sooner. */
  add(name: string, ms = 0): void {
    this.#due.set(name, Math.min(this.#due.get(name) ?? Number.POSITIVE_INFINITY, this.agent.clock.now() + ms));
    this.wake();
  }

  remove(name: string): void {
    this.#due.delete(name);
  }

  /** Resolves when a check of each that starts from now on has ended, or cannot start. */
  addAndWait(names: readonly string[]): Promise<void> {
    return new Promise((resolve) => {
      if (this.#state === "stopped") return resolve();
      this.#waiters.push({ names: new Set(names), resolve });
      for (const name of names) this.add(name);
      this.wake();
    });
  }

  /** Runs something between two batches. */
  between(work: () => Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#chores.push(() => work().then(resolve, reject));
      this.wake();
    });
  }

  wake(): void {
    if (this.#state === "idle") this.#sleep(0);
  }

  stop(): void {
    this.#state = "stopped";
    this.#cancelTimer?.();
    for (const { resolve } of this.#waiters.splice(0)) resolve();
  }

  #sleep(ms: number): void {
    this.#cancelTimer?.();
    this.#cancelTimer = this.agent.clock.after(Math.max(0, ms), () => void this.#turn());
  }

  async #turn(): Promise<void> {
    this.#state = "busy";
    for (const chore of this.#chores.splice(0)) await chore();
    const { clock } = this.agent;
    const [startedAt, waiters] = [clock.now(), [...this.#waiters]];
    const due = this.#queue().flatMap(({ node, at }) => (at <= startedAt ? node : []));
    const cabled = due.filter(({ address }) => address);
    const batch = cabled.length > 0 ? cabled : due.slice(0, 1);
    for (const { name } of batch) this.#due.delete(name);
    if (batch.length > 0 && this.#state === "busy") await this.run(batch);
    if (this.#state !== "busy") return;
    if (batch.length > cabled.length) this.#restAfter(clock.now() - startedAt);

    const queue = this.#queue();
    const queued = new Set(queue.map(({ node }) => node.name));
    for (const { names } of waiters) for (const { name } of batch) names.delete(name);
    const isServed = ({ names }: { names: Set<string> }): boolean => names.isDisjointFrom(queued);
    for (const { resolve } of this.#waiters.filter(isServed)) resolve();
    this.#waiters = this.#waiters.filter((waiter) => !isServed(waiter));
    this.#state = "idle";
    // Never for long, as timers have a limit and nodes become ready.
    this.#sleep(
      this.#chores.length > 0 ? 0 : Math.min((queue[0]?.at ?? Number.POSITIVE_INFINITY) - clock.now(), MINUTE),
    );
  }

  #queue(): { node: NodeSpec; at: number }[] {
    const { fleet, config } = this.agent;
    const entries = config.nodes.flatMap((name) => {
      const [node, at] = [fleet.nodes.get(name), this.#due.get(name)];
      if (!node || at === undefined || !this.isReady(node)) return [];
      return { node, at: node.address ? at : Math.max(at, this.#airFreeAt) };
    });
    return entries.sort((a, b) => a.at - b.at);
  }

  /** Each plan minds the duty cycle as if it were the only one. A radio sends for well under half of a check. */
  #restAfter(busyMs: number): void {
    const { hub, clock } = this.agent;
    const dutyPercent = hub.live ? tuningOf(hub.live.settings, hub.live.build.version).band.dutyPercent : 100;
    this.#airFreeAt = clock.now() + Math.min((busyMs * 50) / dutyPercent, 60 * MINUTE);
  }
}
