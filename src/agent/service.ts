import type { Context } from "../apply/context.ts";
import type { AgentConfig } from "../manifest/agents-config.ts";
import type { Fleet, NodeSpec } from "../manifest/fleet.ts";
import type { SecretReader } from "../manifest/secrets.ts";
import type { Clock } from "../support/clock.ts";
import type { Events } from "./events.ts";
import type { Hub } from "./hub/hub.ts";
import type { Logger } from "./log.ts";
import type { AgentStatus } from "./status.ts";

/** The bridge while it listens. */
export interface BridgeView {
  host: string;
  port: number;
  startedAt: number;
  clients(): { address: string; port: number; connectedAt: number }[];
}

/** What services offer to those after them. A service adds its own member by merging into this interface. */
export interface Offers {
  bridge?: BridgeView;
  /** `visit` checks and corrects a node that has turned up at the address that it is given here. */
  drift?: Pick<Agent, "recheck"> & { visit(node: NodeSpec): Promise<void> };
}

/** A running agent, as its services see it. */
export interface Agent {
  /** Both are replaced when the manifests are reloaded. */
  readonly config: AgentConfig;
  readonly fleet: Fleet;
  readonly clock: Clock;
  readonly log: Logger;
  readonly events: Events;
  readonly hub: Hub;
  /** A private folder for this site's files, within the state folder. It exists. */
  readonly folder: string;
  readonly readSecret: SecretReader;
  /** For plans and operations on any node. Its way to the gateway is the shared link. */
  readonly context: Context;
  readonly offers: Offers;
  status(): AgentStatus;
  /** Changes the status, and tells those who listen. */
  updateStatus(changes: Partial<Pick<AgentStatus, "nodes" | "checkedAt" | "appliedCommit" | "pullError">>): void;
  /** Reads the manifests again. If they are broken, the status says so and the last good ones stay in use. */
  reload(): Promise<void>;
  /** Checks these nodes, or all, as soon as possible. Resolves when that is done, corrections included. */
  recheck(names?: readonly string[]): Promise<void>;
}

export interface Service {
  /** Called after every reload, whether or not its part has changed. If it rejects, that is logged. */
  reload?(config: AgentConfig): void | Promise<void>;
  stop(): void | Promise<void>;
}

/** Services start before the link opens, so they miss no packet. A `FleetError` at the first start stops the agent. */
export type StartService = (agent: Agent) => Service | Promise<Service>;

export interface ServiceEntry {
  name: string;
  /** A reload starts and stops the service as this changes. Without it, the service always runs. */
  isWanted?(config: AgentConfig): boolean;
  load(): Promise<{ default: StartService }>;
}
