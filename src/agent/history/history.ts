/*
 * A text is committed before anybody hears of it, so whatever a client was shown survives a crash. Everything else
 * (nodes, counters, links, samples) is kept in memory and written in batches, which spares a Raspberry Pi's card.
 */
import type { Database } from "bun:sqlite";
import type { Live } from "../../firmware/live.ts";
import { BROADCAST, parseNodeId } from "../../firmware/node-id.ts";
import type { MeshPacket } from "../../firmware/protobufs.ts";
import { Counters } from "./counters.ts";
import { migrate } from "./database.ts";
import { DayTallies } from "./day-tallies.ts";
import { decodePacket } from "./decode.ts";
import { addEvent } from "./event-log.ts";
import type { HistoryEvents, HistoryFeed } from "./feed.ts";
import { Links } from "./links.ts";
import { rowOf } from "./message-row.ts";
import { type MessageRow, MessageStore, type Progress } from "./messages.ts";
import { NodeBook } from "./nodes.ts";
import { RecentPackets } from "./recent-packets.ts";
import type { LoggedEvent, MeshNode, Message } from "./records.ts";
import { prune, type Retention, trimMessages } from "./retention.ts";
import { Samples } from "./samples.ts";
import { HISTORY_STEPS } from "./schema.ts";

declare module "../service.ts" {
  interface Offers {
    history?: History;
  }
}

export interface HistoryOptions {
  /** Epoch seconds. */
  now(): number;
  retention(): Retention;
  /** A write or a listener has failed. History goes on. */
  onError(error: unknown, during: "write" | "listener"): void;
}

export type NewEvent = Pick<LoggedEvent, "topic" | "event"> & Partial<Pick<LoggedEvent, "node" | "detail" | "report">>;

/** All that an agent remembers of its mesh. */
export class History implements HistoryFeed {
  readonly nodes: NodeBook;
  readonly messages: MessageStore;
  readonly counters: Counters;
  readonly samples: Samples;
  readonly tallies: DayTallies;
  readonly links: Links;
  readonly now: () => number;
  readonly #recent = new RecentPackets();
  readonly #listeners = new Map<keyof HistoryEvents, Set<(value: never) => void>>();
  #lastUnstoredId = 0;

  constructor(
    readonly database: Database,
    private readonly options: HistoryOptions,
  ) {
    migrate(database, "history", HISTORY_STEPS);
    this.now = options.now;
    this.nodes = new NodeBook(database, options.now);
    this.messages = new MessageStore(database, this.nodes);
    this.counters = new Counters(database);
    this.samples = new Samples(database);
    this.tallies = new DayTallies(database);
    this.links = new Links(database);
    this.write(() => this.messages.settleAll());
    for (const { fromId, packetId, rxTime } of this.messages.page().items) {
      this.#recent.repeats(parseNodeId(fromId) ?? 0, packetId, rxTime);
    }
  }

  on<Type extends keyof HistoryEvents>(type: Type, listener: (value: HistoryEvents[Type]) => void): () => void {
    const some = this.#listeners.get(type) ?? new Set();
    this.#listeners.set(type, some.add(listener));
    return () => void some.delete(listener);
  }

  node(nodeNumber: number): MeshNode | undefined {
    return this.nodes.get(nodeNumber);
  }

  get messageCount(): number {
    return this.counters.get("texts_in") + this.counters.get("texts_out");
  }

  tables(owner: string, steps: readonly string[]): Database {
    migrate(this.database, owner, steps);
    return this.database;
  }

  /** Takes in a packet from the radio `live`. */
  hear(packet: MeshPacket, live: Live | undefined): void {
    if (packet.from === 0 || packet.from === BROADCAST) return;
    const heard = decodePacket(packet, this.now());
    if (this.#recent.repeats(packet.from, packet.id, heard.time)) {
      this.counters.add("messages_duplicate");
      return;
    }
    const self = this.nodes.self ?? 0;
    // What the radio tells its client of itself was never on the air.
    if (packet.from !== self) this.counters.count(heard);
    this.samples.hear(heard, this.nodes.record(packet.from)?.hopsAway ?? null);
    this.nodes.hear(heard);
    this.links.hear(heard, self);
    const row = rowOf(heard, live);
    if (row) this.addMessage(row);
    this.#emit("heard", heard);
  }

  /** Stores a text and announces it. With a full disk it is still announced, under a negative id. */
  addMessage(row: MessageRow): Message {
    const message =
      this.write(() => this.messages.add(row)) ?? this.messages.show({ ...row, id: --this.#lastUnstoredId });
    const { maxRows } = this.options.retention();
    if (Number.isFinite(maxRows)) this.write(() => trimMessages(this.database, maxRows));
    // A sent text can come back, as one to the gateway itself does.
    if (row.delivery !== null) this.#recent.repeats(row.sender, row.packetId, row.rxTime);
    this.counters.add(`texts_${message.direction}`);
    this.#emit("message", message);
    return message;
  }

  updateMessage(message: Message, progress: Progress): Message {
    const updated = { ...message, ...progress };
    this.write(() => this.messages.update(message.id, progress));
    this.#emit("delivery", updated);
    return updated;
  }

  logEvent(details: NewEvent): void {
    const event = { ts: this.now(), node: null, detail: null, report: null, ...details };
    this.#emit("event", { id: this.write(() => addEvent(this.database, event)) ?? --this.#lastUnstoredId, ...event });
  }

  /** Writes what has changed in memory. */
  flush(): void {
    const changed = this.nodes.takeChanged();
    this.write(
      this.database.transaction(() => {
        this.counters.save();
        this.links.save();
        this.nodes.save(changed);
      }),
    );
    if (changed.length > 0) this.#emit("nodes", changed);
  }

  /** Ends a sampling period. */
  sample(): void {
    const now = this.now();
    this.tallies.add(this.write(this.database.transaction(() => this.samples.save(now))) ?? [], now);
  }

  /** Deletes some of what has had its time, and gives whether there may be more. */
  prune(): boolean {
    const [retention, now] = [this.options.retention(), this.now()];
    this.nodes.forgetBefore(now - retention.keep);
    return this.write(this.database.transaction(() => prune(this.database, retention, now))) ?? false;
  }

  /** Runs a write. If it fails, that is counted and reported, and nothing is given. */
  write<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      this.counters.add("history_error");
      this.options.onError(error, "write");
      return undefined;
    }
  }

  close(): void {
    this.sample();
    this.flush();
    this.database.close();
  }

  #emit<Type extends keyof HistoryEvents>(type: Type, value: HistoryEvents[Type]): void {
    for (const listener of this.#listeners.get(type) ?? []) {
      try {
        listener(value as never);
      } catch (error) {
        this.options.onError(error, "listener");
      }
    }
  }
}
