/*
 * A check is a plan, and takes no lock, so that people can plan and apply meanwhile. A correction locks its nodes and
 * plans again, since only that plan is sure to be of the radio as it is, and judges it again before it writes.
 */
import { applyFleet } from "../../apply/apply-fleet.ts";
import type { Context } from "../../apply/context.ts";
import { type FleetPlan, planFleet } from "../../apply/plan-fleet.ts";
import { fileNameOf } from "../../apply/state.ts";
import { blankReport, type Target } from "../../apply/target.ts";
import { type NodeSpec, routeOf } from "../../manifest/fleet.ts";
import type { NodeReport } from "../../plan/report.ts";
import { FleetError } from "../../support/errors.ts";
import type { Agent } from "../service.ts";
import { dateOf } from "../time.ts";
import { announceCheck, announceCorrection } from "./announce.ts";
import { digestOf, readingOnce } from "./declaration.ts";
import { dangerOf, describeStuck, needsWork, pathsOf, stuckPathsOf } from "./holds.ts";
import type { Ledger } from "./ledger.ts";
import { readVersions } from "./versions.ts";
import { describeWindow, isOpen } from "./window.ts";

export class Checker {
  /** The nodes that have drift and wait for the maintenance window. */
  readonly waiting = new Set<string>();
  #correction: Promise<void> | undefined;
  #isStopped = false;

  constructor(
    private readonly agent: Agent,
    private readonly ledger: Ledger,
    private readonly onChange: () => void,
  ) {}

  get isCorrecting(): boolean {
    return this.#correction !== undefined;
  }

  /** Starts nothing more. Resolves when a correction that is under way has ended. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    await this.#correction?.catch(() => undefined);
  }

  /** Checks and corrects these nodes. Gives the names of those that another command is at work on. */
  async check(nodes: readonly NodeSpec[], { ignoreWindow = false } = {}): Promise<string[]> {
    const { agent } = this;
    const context = { ...agent.context, readSecret: readingOnce(agent.readSecret) };
    const { commit } = agent.status();
    const digests = new Map<string, string>();
    for (const node of nodes) {
      const digest = await digestOf(node, context.readSecret);
      if (typeof digest === "string") digests.set(node.name, digest);
      else this.enter({ ...blankReport(node), status: "failed", errors: [digest.message] });
    }
    const busy = new Set(nodes.filter((node) => isBusy(context, node)).map(({ name }) => name));
    const ready = nodes.filter(({ name }) => digests.has(name) && !busy.has(name));
    const plan = await planFleet(this.#yielding(context), ready, { isSurvey: true });
    await readVersions(plan.targets).finally(() => plan.release());
    if (this.#isStopped) return [];

    const toCorrect: NodeSpec[] = [];
    for (const target of plan.targets) {
      const { node, report } = target;
      if (isBusy(context, node)) {
        busy.add(node.name);
        continue;
      }
      const heldBefore = this.ledger.of(node.name).held;
      const notes = report.notes.map((note) => note.replace(/^Allowed lock-out:/, "Lock-out:"));
      this.enter({ ...report, notes }, digests.get(node.name));
      if (agent.config.drift !== "correct" || !needsWork(plan, target)) continue;
      const { held, rest } = this.#judge(plan, target, ignoreWindow);
      if (held && held !== heldBefore) agent.log.child("drift").warn(`${node.name} is left as it is. ${held}`);
      this.ledger.of(node.name).held = held ?? null;
      if (rest) toCorrect.push(rest);
    }
    this.onChange();
    // After a reload they are due again.
    if (toCorrect.length > 0 && agent.fleet === context.fleet) {
      this.#correction = this.#correct(context, toCorrect, commit, ignoreWindow).finally(() => {
        this.#correction = undefined;
        this.onChange();
      });
      await this.#correction;
    }
    return [...busy];
  }

  enter(report: NodeReport, digest = this.ledger.of(report.name).declaration): void {
    const previous = this.ledger.of(report.name).report;
    this.waiting.delete(report.name);
    this.ledger.enter(report, digest, dateOf(this.agent.clock));
    announceCheck(this.agent, report, previous);
  }

  /** Why a node is held, and what of it may be corrected all the same. */
  #judge(plan: FleetPlan, target: Target, ignoreWindow: boolean): { held?: string; rest?: NodeSpec } {
    const { config, hub, clock } = this.agent;
    const { node } = target;
    const danger = dangerOf(plan, target, hub.live);
    if (danger) return { held: danger };
    const stuck = stuckPathsOf(target, this.ledger.of(node.name), config.checks.maxTries);
    const held = stuck.length > 0 ? describeStuck(target, stuck, config.checks.maxTries) : undefined;
    if (stuck.length === pathsOf(target).length) return { held };
    if (config.window && !ignoreWindow && !isOpen(config.window, dateOf(clock))) {
      this.waiting.add(node.name);
      return { held: `It waits for the maintenance window, ${describeWindow(config.window)}.` };
    }
    return { held, rest: { ...node, values: new Map([...node.values].filter(([path]) => !stuck.includes(path))) } };
  }

  async #correct(context: Context, nodes: NodeSpec[], commit: string | null, ignoreWindow: boolean): Promise<void> {
    const { agent, ledger } = this;
    const plan = await planFleet(context, nodes, { exclusive: true });
    try {
      if (this.#isStopped || agent.fleet !== context.fleet) return;
      const targets = plan.targets.filter((target) => {
        const { held } = needsWork(plan, target) ? this.#judge(plan, target, ignoreWindow) : { held: null };
        if (held) ledger.of(target.node.name).held = held;
        return held === undefined;
      });
      const tried = new Map(targets.map((target) => [target, pathsOf(target)]));
      for (const [{ node }, paths] of tried) ledger.countTry(node.name, paths, dateOf(agent.clock));
      // Before any write: the try counts even if it ends this process, as a brown-out would.
      ledger.save();
      await applyFleet({ ...plan, targets, cutovers: [] }, { commit });
      for (const [{ node, report }, paths] of tried) {
        const date = dateOf(agent.clock);
        if (report.writes + report.reboots === 0) ledger.countTry(node.name, paths, date, -1);
        Object.assign(
          ledger.of(node.name),
          { report, checkedAt: date },
          report.status === "applied" && { correctedAt: date },
        );
        announceCorrection(agent, report, commit);
      }
    } finally {
      await plan.release();
    }
  }

  /** A check that has been evicted by an apply must not take the radio back. */
  #yielding(context: Context): Context {
    const dialer: Context["dialer"] = (address, node) => {
      const dial = context.dialer(address, node);
      return async () => {
        if (this.#isStopped || isBusy(context, node)) throw new FleetError("locked", `${node.name} is in use.`);
        return dial();
      };
    };
    return { ...context, dialer };
  }
}

function isBusy({ fleet, state }: Context, node: NodeSpec): boolean {
  const way = node.address ? [node] : [node, ...routeOf(fleet, node).slice(-1)];
  return way.some(({ name }) => state.isLocked(fileNameOf(name)));
}
