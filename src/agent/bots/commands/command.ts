import type { BotsConfig } from "../../../manifest/agents-bots-config.ts";
import type { Host } from "../host.ts";
import type { Llm } from "../llm/llm.ts";
import type { Asker } from "../question.ts";

/** What a command is built from, at the start and at each reload. */
export interface Kit {
  config: BotsConfig;
  host: Host;
  llm?: Llm;
  /** The commands on offer, by name. It is complete by the time that one runs. */
  commands: ReadonlyMap<string, Command>;
  /** Ends a sender's conversations, and deletes what was kept of them. */
  forget(senderId: string): void;
}

export interface Command {
  /** What `help NAME` says. */
  help: string;
  /** Gives the reply. The message of a `FleetError` is sent too, but never as a broadcast. */
  run(args: string, asker?: Asker): string | Promise<string>;
}

/** Gives nothing when the settings that it needs are not declared. */
export type MakeCommand = (kit: Kit) => Command | undefined | Promise<Command | undefined>;
