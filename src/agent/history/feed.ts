import type { Database } from "bun:sqlite";
import type { Heard } from "./decode.ts";
import type { LoggedEvent, MeshNode, Message } from "./records.ts";

/** What history announces, each after it has been stored. */
export interface HistoryEvents {
  /** A new text, received or queued here. A packet that comes twice is announced once. */
  message: Message;
  /** The delivery of a sent text has changed. */
  delivery: Message;
  /** The numbers of nodes that have changed or were forgotten, gathered for a few seconds. */
  nodes: readonly number[];
  event: LoggedEvent;
  /** Every packet from the radio, once. */
  heard: Heard;
}

/** History, as other services use it. */
export interface HistoryFeed {
  /** Returns a function that stops this listener. */
  on<Type extends keyof HistoryEvents>(type: Type, listener: (value: HistoryEvents[Type]) => void): () => void;
  node(nodeNumber: number): MeshNode | undefined;
  /** How many texts have been received and sent since the history began. */
  readonly messageCount: number;
  /**
   * The database, with an owner's own tables brought up to date. Each step is the SQL of one version: add steps at the
   * end, and never edit one. Start table names with the owner's. With `history: off` it is in memory. Do not close it.
   */
  tables(owner: string, steps: readonly string[]): Database;
}
