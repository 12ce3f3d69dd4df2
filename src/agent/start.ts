import { mkdirSync } from "node:fs";
import { version } from "../../package.json";
import { type Context, createContext } from "../apply/context.ts";
import { ensureStateFolder, fileNameOf } from "../apply/state.ts";
import { chooseAgent } from "../manifest/agents.ts";
import { type AgentConfig, DEFAULT_BRIDGE } from "../manifest/agents-config.ts";
import { defaultStateFolder } from "../manifest/files.ts";
import type { Fleet, NodeSpec } from "../manifest/fleet.ts";
import { loadFleet } from "../manifest/load.ts";
import { formatProblem, type Problem } from "../manifest/problems.ts";
import type { Address } from "../support/address.ts";
import { FleetError, messageOf } from "../support/errors.ts";
import { commitOf } from "../support/git.ts";
import { fileError } from "../support/read-text.ts";
import { throughAgents } from "./control/through-agent.ts";
import { createEvents, type Events } from "./events.ts";
import { agentFolder } from "./folders.ts";
import type { Gateway } from "./hub/keeper.ts";
import { SharedLink } from "./hub/shared-link.ts";
import { createLogger, type Logger, type LogOutput } from "./log.ts";
import { LogFile } from "./log-file.ts";
import { logLink } from "./log-link.ts";
import type { Agent, Offers, ServiceEntry } from "./service.ts";
import { ServiceSet } from "./service-set.ts";
import { SERVICES } from "./services.ts";
import { type AgentStatus, STATUS_VERSION } from "./status.ts";
import { dateOf } from "./time.ts";

export interface AgentOptions extends Partial<Pick<Context, "clock" | "dialer" | "readSecret" | "state" | "trace">> {
  fleet: Fleet;
  /** The gateway, where there are several agents. */
  site?: string;
  stateFolder?: string;
  /** All of them by default. */
  services?: readonly ServiceEntry[];
  offers?: Offers;
  /** Takes the log's lines, which are dropped without it. */
  writeLog?(line: string): void;
  /** Overrides what the manifests declare, at the start and at each reload. */
  configure?(config: AgentConfig): AgentConfig;
  /** How a reload gets the fleet. By default from `fleet.path`. */
  load?(onWarning: (problem: Problem) => void): Fleet;
  /** The commit of the manifests. By default git is asked. */
  findCommit?(): Promise<string | null>;
  /** After so many attempts to reconnect have failed in a row, `failure` resolves. */
  maxRetries?: number;
  /** The first pause before such an attempt. */
  retryMs?: number;
}

/** Starts the services and then the link, without waiting for the radio. It handles no signal. */
export async function startAgent(options: AgentOptions): Promise<RunningAgent> {
  const agent = new RunningAgent(options);
  try {
    await agent.start();
    return agent;
  } catch (error) {
    await agent.stop();
    throw error;
  }
}

export class RunningAgent implements Agent {
  config: AgentConfig;
  context: Context;
  readonly clock: Agent["clock"];
  readonly readSecret: Agent["readSecret"];
  readonly folder: string;
  readonly log: Logger;
  readonly events: Events;
  readonly hub: SharedLink;
  readonly offers: Offers;
  /** Resolves if the agent gives up on its radio. It still has to be stopped. */
  readonly failure: Promise<FleetError>;
  readonly #stateFolder: string;
  readonly #dialer: Context["dialer"];
  readonly #services: ServiceSet;
  readonly #logOutput: LogOutput;
  readonly #logFile: LogFile;
  #status: Omit<AgentStatus, "link" | "drift">;
  #turn: Promise<unknown> = Promise.resolve();
  #stopping: Promise<void> | undefined;
  #unlock: (() => void) | undefined;

  constructor(private readonly options: AgentOptions) {
    const { fleet, clock, dialer, readSecret, state, trace, maxRetries, retryMs } = options;
    const given = Object.entries({ clock, dialer, readSecret, state, trace }).filter(([, value]) => value);
    this.#stateFolder = options.stateFolder ?? defaultStateFolder(fleet.path);
    const context = createContext(fleet, { ...Object.fromEntries(given), stateFolder: this.#stateFolder });
    this.config = this.#configOf(fleet, options.site);
    const site = this.config.node;
    [this.clock, this.readSecret, this.#dialer] = [context.clock, context.readSecret, context.dialer];
    // Another site's agent may run on this computer too.
    const others = dialer ? context : throughAgents(context, this.#stateFolder);
    this.context = {
      ...context,
      dialer: (address, node, ...rest) =>
        node.name === site && address.url === this.hub.address.url
          ? this.hub.dial
          : others.dialer(address, node, ...rest),
    };
    this.folder = agentFolder(this.#stateFolder, site);
    this.offers = { ...options.offers };

    const now = (): number => dateOf(this.clock);
    const write = (line: string): void => {
      options.writeLog?.(line);
      this.#logFile.write(line);
    };
    this.#logFile = new LogFile(this.#stateFolder, (message) => this.log.error(message));
    this.#logOutput = { config: this.config.log, now, write };
    this.log = createLogger(this.#logOutput);
    this.events = createEvents(now, (error, type) => this.log.error(`A ${type} listener failed: ${messageOf(error)}`));
    const { promise, resolve: onGiveUp } = Promise.withResolvers<FleetError>();
    this.failure = promise;
    this.hub = new SharedLink(this.#gateway(), {
      ...{ clock: this.clock, events: this.events, log: this.log.child("radio"), maxRetries, retryMs, onGiveUp },
      trace: trace?.bind(undefined, site),
      maxNodes: () => (this.config.bridge ?? DEFAULT_BRIDGE).maxNodes,
      onChange: (change) => {
        if (this.#stopping) return;
        if (change) this.events.emit("link", change);
        this.updateStatus({});
      },
    });
    this.#services = new ServiceSet(this, options.services ?? SERVICES);
    const blanks = { commit: null, appliedCommit: null, manifestError: null, pullError: null, checkedAt: null };
    this.#status = { version: STATUS_VERSION, site, fleet: version, startedAt: now(), ...blanks, nodes: [] };
  }

  get fleet(): Fleet {
    return this.context.fleet;
  }

  status(): AgentStatus {
    return { ...this.#status, link: this.hub.link, drift: this.config.drift };
  }

  updateStatus(changes: Partial<AgentStatus>): void {
    this.#status = { ...this.#status, ...changes };
    this.events.emit("status", { status: this.status() });
  }

  async recheck(names?: readonly string[]): Promise<void> {
    await this.offers.drift?.recheck(names);
  }

  /** For `startAgent`. */
  start(): Promise<void> {
    return this.#inTurn(async () => {
      const { node } = this.config;
      ensureStateFolder(this.#stateFolder);
      try {
        mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      } catch (error) {
        throw fileError(this.folder, error, "create");
      }
      this.#unlock = this.context.state.lock(`agent@${fileNameOf(node)}`);
      if (!this.#unlock)
        throw new FleetError("locked", `The agent of ${node} is already running. Stop that one first.`);
      this.#status.commit = await this.#findCommit();
      await this.#logFile.configure(this.config.log);
      this.log.info(`Starting fleet ${version}.`, { site: node, commit: this.#status.commit ?? undefined });
      logLink(this);
      await this.#services.start();
      this.hub.start();
    });
  }

  reload(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.#stopping) return;
      const { load = (onWarning) => loadFleet(this.fleet.path, onWarning) } = this.options;
      const [before, commit] = [this.#gatewayNode(), await this.#findCommit()];
      try {
        const fleet = load((problem) => this.log.warn(formatProblem(problem)));
        this.config = this.#configOf(fleet, this.config.node);
        [this.context, this.#logOutput.config] = [{ ...this.context, fleet }, this.config.log];
      } catch (error) {
        this.log.error(`The last good manifests stay in use. ${messageOf(error)}`);
        this.updateStatus({ manifestError: messageOf(error) });
        return;
      }
      await this.#logFile.configure(this.config.log).catch((error) => this.log.error(messageOf(error)));
      this.log.info("Reloaded the manifests.", { commit: commit ?? undefined });
      this.updateStatus({ commit, manifestError: null });
      if (!isSameWay(before, this.#gatewayNode(), this.hub.live?.build.nodeNumber))
        await this.hub.moveTo(this.#gateway());
      await this.#services.reload();
    });
  }

  /** Stops the services, the last first, and then the link. Calling it again waits for the same end. */
  stop(): Promise<void> {
    this.#stopping ??= this.#inTurn(async () => {
      await this.#services.stop();
      await this.hub.stop();
      if (this.#unlock) this.log.info("Stopped.");
      await this.#logFile.close();
      this.#unlock?.();
    });
    return this.#stopping;
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.#turn.then(work);
    this.#turn = done.catch(() => undefined);
    return done;
  }

  #findCommit(): Promise<string | null> {
    return this.options.findCommit?.() ?? commitOf(this.fleet.path).catch(() => null);
  }

  #configOf(fleet: Fleet, site?: string): AgentConfig {
    const config = chooseAgent(fleet, site);
    return this.options.configure?.(config) ?? config;
  }

  #gatewayNode(): NodeSpec & { address: Address } {
    // The manifests are not valid unless it is there, with an address.
    return this.fleet.nodes.get(this.config.node) as NodeSpec & { address: Address };
  }

  #gateway(): Gateway {
    const node = this.#gatewayNode();
    const dial = this.#dialer(node.address, node, { onLog: (line) => this.hub.passOnLog(line) });
    return { address: node.address, nodeNumber: node.nodeNumber, dial };
  }
}

/** Whether the link can stay. It can when all that is new is the id of the radio that is already on it. */
function isSameWay(before: NodeSpec, after: NodeSpec, connected: number | undefined): boolean {
  const isSameRadio = [before.nodeNumber, connected].includes(after.nodeNumber);
  return isSameRadio && before.address?.url === after.address?.url && before.allowSelfSigned === after.allowSelfSigned;
}
