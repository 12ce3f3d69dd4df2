import { blankReport } from "../../apply/target.ts";
import { parseNodeId } from "../../firmware/node-id.ts";
import type { MeshPacket } from "../../firmware/protobufs.ts";
import { sameValue } from "../../firmware/values.ts";
import { hasWay, type NodeSpec } from "../../manifest/fleet.ts";
import { within } from "../../support/clock.ts";
import { FleetError, messageOf } from "../../support/errors.ts";
import { didYouMean, quote } from "../../support/text.ts";
import type { Agent, Service } from "../service.ts";
import { dateOf, HOUR, MINUTE, repeat, SECOND } from "../time.ts";
import { Checker } from "./checker.ts";
import { digestOf, readingOnce } from "./declaration.ts";
import { Ledger } from "./ledger.ts";
import { Rota } from "./rota.ts";
import { showsRestart } from "./signs.ts";
import { isOpen } from "./window.ts";

/** Until the next check of a node that is away, is another command's, or has just been written to by a client. */
const AGAIN_MS = { away: 30 * SECOND, busy: 5 * SECOND, written: 10 * SECOND };
/** The least between two checks that restarts or the mesh's packets bring about. */
const SPARING_MS = { cabled: MINUTE, remote: HOUR };
/** How long a correction may hold up the agent's end. After that the journal has it. */
const GRACE_MS = MINUTE;

export default async function startDrift(agent: Agent): Promise<Service> {
  const drift = new Drift(agent);
  await drift.start();
  return drift;
}

/** Decides when each node is checked. */
class Drift implements Service {
  readonly #ledger: Ledger;
  readonly #checker: Checker;
  readonly #rota: Rota;
  #digests = new Map<string, string | FleetError>();
  /** The commit that those are of. */
  #commit: string | null = null;
  #names = new Map<number | undefined, string>();
  #stops: (() => void)[] = [];

  constructor(private readonly agent: Agent) {
    this.#ledger = new Ledger(agent.context.state, agent.config.node);
    this.#checker = new Checker(agent, this.#ledger, () => this.#publish());
    // All wait for the first attempt, as they may need the gateway's key. After it, the hub's own pauses decide.
    const isReady = ({ name, address }: NodeSpec): boolean => {
      const { connected, lastError } = agent.hub.link;
      return connected || (lastError !== null && address !== undefined && name !== agent.config.node);
    };
    this.#rota = new Rota(agent, (nodes) => this.#run(nodes), isReady);
  }

  async start(): Promise<void> {
    const { events, clock, hub, offers } = this.agent;
    const site = this.agent.config.node;
    await this.reload();
    for (const node of this.#watched()) this.#rota.add(node.name, node.address ? 0 : this.#sparing(node));
    let settings: unknown;
    this.#stops = [
      events.on("link", ({ state, error = "" }) => {
        if (state === "up") this.#rota.add(site);
        else this.#rota.wake();
        // A restart is not worth a report.
        const isAway = state === "retry" && dateOf(clock) - hub.link.since >= AGAIN_MS.away;
        if (!isAway || this.#checker.isCorrecting) return;
        const gateway = blankReport(this.agent.fleet.nodes.get(site) as NodeSpec);
        this.#checker.enter({ ...gateway, status: "unreachable", errors: [error] });
        this.#publish();
      }),
      events.on("radio", () => {
        const { config, modules, channels, owner } = hub.live?.settings ?? {};
        if (settings && !sameValue(settings, [config, modules, channels, owner]))
          this.#rota.add(site, AGAIN_MS.written);
        settings = [config, modules, channels, owner];
      }),
      events.on("apply", ({ report }) => {
        // One may have lacked only the key that its admin has now made.
        for (const node of report.status === "applied" ? this.#watched() : [])
          if (this.#ledger.of(node.name).report?.status === "failed") this.#rota.add(node.name, this.#sparing(node));
      }),
      events.on("packet", ({ packet }) => this.#hear(packet)),
      repeat(clock, MINUTE, () => {
        const { waiting } = this.#checker;
        if (waiting.size === 0 || !isOpen(this.agent.config.window, dateOf(clock))) return;
        for (const name of waiting) this.#rota.add(name);
        waiting.clear();
      }),
    ];
    offers.drift = {
      recheck: async (names) => this.#rota.addAndWait(this.#choose(names)),
      visit: (node) => this.#rota.between(async () => void (await this.#checker.check([node], { ignoreWindow: true }))),
    };
  }

  async reload(): Promise<void> {
    const { agent } = this;
    const { commit } = agent.status();
    const [readSecret, digests] = [readingOnce(agent.readSecret), new Map<string, string | FleetError>()];
    for (const node of this.#watched()) digests.set(node.name, await digestOf(node, readSecret));
    [this.#digests, this.#commit] = [digests, commit];
    this.#ledger.keepOnly(agent.config.nodes);
    for (const name of agent.config.nodes) if (!digests.has(name)) this.#rota.remove(name);
    for (const node of this.#watched()) {
      const { declaration, report } = this.#ledger.of(node.name);
      const isOwed = agent.config.drift === "correct" && report?.status === "changes";
      const isNew = declaration !== digests.get(node.name);
      this.#rota.add(node.name, node.address || isNew ? 0 : isOwed ? this.#sparing(node) : this.#untilNext(node));
    }
    this.#publish();
  }

  async stop(): Promise<void> {
    const { agent } = this;
    for (const stop of this.#stops) stop();
    this.#rota.stop();
    agent.offers.drift = undefined;
    if (this.#checker.isCorrecting) agent.log.child("drift").info("Waiting for a correction to end.");
    await within(agent.clock, GRACE_MS, this.#checker.stop());
    if (agent.config.drift === "off") agent.updateStatus({ nodes: [], checkedAt: null, appliedCommit: null });
  }

  /** The nodes that are checked unasked. */
  #watched(): NodeSpec[] {
    const { config, fleet } = this.agent;
    const nodes = config.nodes.flatMap((name) => fleet.nodes.get(name) ?? []);
    return nodes.filter(({ address, via }) => address || (via && config.checks.remoteEveryMs > 0));
  }

  #choose(names?: readonly string[]): string[] {
    const { config, fleet } = this.agent;
    const stranger = names?.find((name) => !config.nodes.includes(name));
    if (stranger !== undefined)
      throw new FleetError("usage", `This agent has no node ${quote(stranger)}.${didYouMean(stranger, config.nodes)}`);
    return names?.filter((name) => hasWay(fleet.nodes.get(name))) ?? this.#watched().map(({ name }) => name);
  }

  async #run(nodes: NodeSpec[]): Promise<void> {
    const busy = await this.#checker.check(nodes).catch((error) => {
      this.agent.log.child("drift").error(messageOf(error));
    });
    for (const node of nodes.filter(({ name }) => this.#digests.has(name))) {
      const failedMs = node.address ? SPARING_MS.cabled : SPARING_MS.remote;
      this.#rota.add(node.name, !busy ? failedMs : busy.includes(node.name) ? AGAIN_MS.busy : this.#untilNext(node));
    }
  }

  #ageOf({ name }: NodeSpec): number {
    return Math.max(0, dateOf(this.agent.clock) - (this.#ledger.of(name).checkedAt ?? Number.NEGATIVE_INFINITY));
  }

  #untilNext(node: NodeSpec): number {
    const { everyMs, remoteEveryMs } = this.agent.config.checks;
    const isAway = this.#ledger.of(node.name).report?.status === "unreachable";
    const ms = node.address ? Math.min(everyMs, isAway ? AGAIN_MS.away : everyMs) : remoteEveryMs;
    return Math.max(0, ms - this.#ageOf(node));
  }

  #sparing(node: NodeSpec): number {
    return Math.max(0, SPARING_MS[node.address ? "cabled" : "remote"] - this.#ageOf(node));
  }

  #hear(packet: MeshPacket): void {
    const node = this.agent.fleet.nodes.get(this.#names.get(packet.from) ?? "");
    if (!node || node.name === this.agent.config.node) return;
    const isBack = !node.address && this.#ledger.of(node.name).report?.status === "unreachable";
    if (isBack || showsRestart(packet, this.#ageOf(node))) this.#rota.add(node.name, this.#sparing(node));
  }

  #publish(): void {
    const { agent } = this;
    const ledger = this.#ledger;
    const watched = this.#watched();
    const isApplied = watched.every(({ name }) => {
      const { report, declaration, held } = ledger.of(name);
      return !held && declaration === this.#digests.get(name) && ["in-sync", "applied"].includes(report?.status ?? "");
    });
    if (isApplied) ledger.appliedCommit = this.#commit;
    this.#names = new Map(
      watched.map(({ name, nodeNumber }) => [nodeNumber ?? parseNodeId(ledger.of(name).report?.id ?? ""), name]),
    );
    const nodes = agent.config.nodes.map((name) => {
      const { report, checkedAt, correctedAt, held } = ledger.of(name);
      return { name, report, checkedAt, correctedAt, held: agent.config.drift === "correct" ? held : null };
    });
    const checkedAt = nodes.reduce((latest, node) => Math.max(latest, node.checkedAt ?? 0), 0) || null;
    agent.updateStatus({ nodes, checkedAt, appliedCommit: ledger.appliedCommit });
    try {
      ledger.save();
    } catch (error) {
      agent.log.child("drift").error(messageOf(error));
    }
  }
}
