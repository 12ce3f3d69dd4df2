import type { Database } from "bun:sqlite";
import type { BotsConfig } from "../../manifest/agents-bots-config.ts";
import type { Fleet } from "../../manifest/fleet.ts";
import type { SecretReader } from "../../manifest/secrets.ts";
import type { Clock } from "../../support/clock.ts";
import type { MeshNode } from "../history/records.ts";
import type { Logger } from "../log.ts";
import type { AgentStatus } from "../status.ts";
import type { Counters } from "./counters.ts";
import type { Sessions } from "./eliza/eliza.ts";

/** What the bots run on: an agent, or the terminal. It outlasts a reload. */
export interface Host {
  clock: Clock;
  log: Logger;
  /** Aborted when the bots stop. */
  signal: AbortSignal;
  readSecret: SecretReader;
  counters: Counters;
  sessions: Sessions;
  /** Summaries that are being written, by thread. */
  folding: Map<string, Promise<void>>;
  tables(owner: string, steps: readonly string[]): Database;
  nodes(): Fleet["nodes"];
  status(): Pick<AgentStatus, "startedAt" | "nodes" | "manifestError">;
  messageCount(): number;
  /** The gateway's radio, once it is known. */
  self(): Partial<Pick<MeshNode, "id" | "short" | "long" | "hwModel" | "firmware">>;
}

/** What the bot is called after an `@`. The first is how it speaks of itself. */
export function namesOf({ name }: BotsConfig, host: Host): string[] {
  const { short, long, id } = host.self();
  return name === undefined ? [short, long, id].flatMap((each) => each || []) : [name];
}
