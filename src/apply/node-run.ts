import { fieldOf } from "../firmware/fields.ts";
import type { Live } from "../firmware/live.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { type Desired, sameValue } from "../firmware/values.ts";
import type { NodePlan, Round } from "../plan/plan.ts";
import { planNode } from "../plan/plan-node.ts";
import { findMismatches } from "../plan/verify.ts";
import { FleetError, failureOf, hasCode, messageOf } from "../support/errors.ts";
import type { Access } from "./access.ts";
import type { Context } from "./context.ts";
import { appendHistory, type HistoryEntry } from "./history.ts";
import { clearUnfinished, type Unfinished, writeUnfinished } from "./journal.ts";
import { saveSnapshot } from "./snapshot.ts";
import { isAbsence, recordFailure, type Target } from "./target.ts";

const ATTEMPTS = 3;
const STALE = "The radio has changed since the plan was shown, so nothing was written. Run apply again.";

/** A plan's changes, without what moves by itself: a GPS fix that a location is about to replace. */
function steadyChanges({ changes, live }: NodePlan): unknown {
  const isFixed = live.settings.config.position.fixedPosition;
  return changes.filter(({ path }) => isFixed || !path.startsWith("location."));
}

/** One node's apply, in steps that a cutover can interleave with those of other nodes. */
export class NodeRun {
  /** The journal's entry, from the first write on. */
  entry: Unfinished | undefined;
  /** Whether rounds are left that wait for an admin's new key. */
  isWaiting = false;
  #goal: Desired;
  #live: Live | undefined;
  #rounds: Round[] = [];
  /** The round that has been finished and not yet read back. */
  #unverified: Round | undefined;
  #isApproved = false;

  constructor(
    private readonly context: Context,
    readonly target: Target,
    private readonly access: Access,
    private readonly commit: string | null,
  ) {
    // What the plan added, such as the options that follow a channel, could not be worked out again half way.
    this.#goal = new Map([...target.desired, ...(target.plan?.desired ?? [])]);
  }

  get hasRounds(): boolean {
    return this.#rounds.length > 0;
  }

  /** The radio as it was last read. */
  get live(): Live | undefined {
    return this.#live;
  }

  /** Reads the radio and plans again, for the declared values or for a detour. The first plan must be the one shown. */
  async aim(detour?: Desired): Promise<NodePlan> {
    const { plan: shown, circumstances, desired, unfinished, remote, report } = this.target;
    const goal = detour ?? (this.#isApproved ? this.#goal : desired);
    this.#progress("reading");
    [this.#rounds, this.#unverified] = [[], undefined];
    await remote?.withVersion();
    const planFor = (live: Live): NodePlan =>
      planNode(goal, live, { ...circumstances, mustCommit: (this.entry ?? unfinished)?.uncommitted });
    const isCurrent = shown && !this.#isApproved && !detour && this.access.stillHolds?.(shown.live);
    let plan = isCurrent ? shown : planFor(await this.access.read(goal));
    if (!this.#isApproved && !detour && shown && !sameValue(steadyChanges(plan), steadyChanges(shown)))
      throw new FleetError("stale-plan", STALE);
    // Over the air a plan reads only what is managed. The snapshot must also hold what the firmware will overwrite.
    const overwritten = plan.changes.filter(({ path, reason }) => reason && plan.live.unread.has(path));
    for (const { path } of remote ? overwritten : []) await remote?.unit(fieldOf(path).unit);
    if (remote && overwritten.length > 0) plan = planFor(await remote.read(goal));
    // Nobody has seen the plan of a node that was out of reach, so nobody has allowed its lock-outs.
    const errors = [...plan.errors, ...(shown ? [] : plan.lockouts)];
    if (errors.length > 0) throw new FleetError("refused", errors.join(" "));
    if (!shown && !this.#isApproved) report.changes = plan.changes;
    [this.#isApproved, this.#live, this.#rounds] = [true, plan.live, plan.rounds];
    return plan;
  }

  /** Takes new values for those that were stand-ins. */
  learn(values: Desired): void {
    this.#goal = new Map([...this.#goal, ...values]);
  }

  /** Journals the next round and stages it. A round that the radio refuses is thrown away. */
  async stage(): Promise<void> {
    const [[round], live] = [this.#rounds, this.#live];
    if (!round || !live) return;
    await this.note({
      uncommitted: round.mode === "transaction" || Boolean((this.entry ?? this.target.unfinished)?.uncommitted),
    });
    try {
      await this.access.stage(round, live);
    } catch (error) {
      if (!isAbsence(error)) await failureOf(() => this.discard());
      throw error;
    }
  }

  async finish(): Promise<void> {
    const [[round], live] = [this.#rounds, this.#live];
    if (!round || !live) return;
    await this.#pastCut(round, () => this.access.finish(round, live));
    // A commit also saves what an interrupted apply left, and none of that has been seen to last.
    if (this.target.unfinished?.uncommitted) this.target.remote?.forget();
    this.#unverified = this.#rounds.shift();
  }

  async discard(): Promise<void> {
    if (!this.entry?.uncommitted) return;
    this.#progress("restarting to discard");
    await this.access.discard();
    await this.access.read(new Map());
    await this.note({ uncommitted: false });
  }

  /** Does whatever is left until the radio has read back as planned. A lost link is taken up again, a few times. */
  async converge(detour?: Desired): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      try {
        const isOnTrack = this.#unverified !== undefined;
        await this.#verify();
        if (!isOnTrack || detour) await this.aim(detour);
        while (this.#rounds[0] && !this.#rounds[0].awaitsKeys) {
          await this.stage();
          await this.finish();
          await this.#verify();
        }
        this.isWaiting = this.hasRounds;
        return;
      } catch (error) {
        // Over the air every request has had its own many tries.
        const mayPass = hasCode(error, "link-lost") || (hasCode(error, "timeout") && !this.target.remote);
        if (!mayPass || attempt === ATTEMPTS) throw error;
      }
    }
  }

  close(): Promise<void> {
    return this.access.close();
  }

  /** Changes the journal's entry. The first call takes the snapshot. */
  async note(changes: Partial<Unfinished>): Promise<void> {
    const { state, clock } = this.context;
    const { node, unfinished, report } = this.target;
    const live = this.#live;
    if (!this.entry && unfinished) {
      appendHistory(state, { ...this.#historyOf(unfinished), outcome: "interrupted", changes: [] });
      if (unfinished.node !== node.name) clearUnfinished(state, unfinished);
    }
    // The state to go back to is the one before the interrupted apply, not the half-written one.
    const isResumed = unfinished?.node === node.name && unfinished.id === report.id;
    const start = async (): Promise<Unfinished> => ({
      ...unfinished,
      node: node.name,
      id: report.id ?? "",
      startedAt: new Date(clock.now()).toISOString(),
      snapshot:
        isResumed || !live ? (unfinished?.snapshot ?? "") : await saveSnapshot(state, node.name, live, clock.now()),
      commit: this.commit,
      uncommitted: unfinished?.uncommitted ?? false,
    });
    const entry = { ...(this.entry ?? (await start())), ...changes };
    if (!sameValue(entry, this.entry)) await writeUnfinished(state, entry);
    this.entry = entry;
  }

  /** Ends the run: the report, the history, and the journal unless something is still in doubt. */
  settle(error?: unknown, outcome: HistoryEntry["outcome"] = error ? "failed" : "applied"): void {
    const { report, unfinished } = this.target;
    const { state } = this.context;
    report.errors = [];
    if (error) recordFailure(this.target, error);
    else report.status = this.entry ? "applied" : "in-sync";
    Object.assign(report, this.access.cost, { estimate: undefined });
    report.notes.push(...[...this.access.warnings].map((warning) => `The radio says: ${warning}`));
    if (this.#live) [this.target.live, report.id] = [this.#live, formatNodeId(this.#live.build.nodeNumber)];
    if (this.entry) appendHistory(state, { ...this.#historyOf(this.entry), outcome });
    const open = this.entry ?? (error ? undefined : unfinished);
    const isInDoubt = error && (open?.uncommitted || open?.air || isAbsence(error));
    if (open && !isInDoubt) clearUnfinished(state, open);
    this.#progress();
  }

  async #verify(): Promise<void> {
    const [round, before] = [this.#unverified, this.#live];
    if (!round || !before) return;
    this.#progress("reading back");
    const after = await this.#pastCut(round, () => this.access.read(this.#goal));
    [this.#live, this.#unverified] = [after, undefined];
    // Only in memory: the entry is about to be removed, or written again for the next round.
    if (this.entry) this.entry = { ...this.entry, uncommitted: false, air: undefined };
    this.target.report.mismatches = findMismatches(round, before, after);
    if (this.target.report.mismatches.length > 0)
      throw new FleetError("not-verified", "The radio did not read back as planned.");
  }

  async #pastCut<T>(round: Round, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      if (!round.cutsLink || !(error instanceof FleetError)) throw error;
      const advice = `Check it over another link, with fleet plan ${this.target.node.name} --connect URL.`;
      throw new FleetError(
        "not-verified",
        `The last change was one that can cut this link, and it could not be read back. ${advice} ${messageOf(error)}`,
      );
    }
  }

  #historyOf({ startedAt, node, id, commit, snapshot }: Unfinished): Omit<HistoryEntry, "outcome"> {
    return { at: startedAt, node, id, commit, snapshot, ...this.access.cost, changes: this.target.report.changes };
  }

  #progress(text?: string): void {
    this.context.onProgress?.(this.target.node.name, text);
  }
}
