/*
 * Who is told what the radio holds, and when the radio is asked again. A write makes the cache stale from the moment
 * that it is queued, and a handshake counts only for the writes that the radio had acted on when it began. So no
 * client is ever shown settings from before a write that another client has made.
 */
import { NONCE_WITHOUT_PEERS } from "../../firmware/live.ts";
import { type Clock, within } from "../../support/clock.ts";
import { messageOf } from "../../support/errors.ts";
import { MINUTE, SECOND } from "../time.ts";
import type { Client } from "./hub.ts";
import type { Keeper } from "./keeper.ts";
import type { Line, Reading } from "./line.ts";
import type { NodeCache } from "./node-cache.ts";
import { type Parcel, parcelOf } from "./parcel.ts";
import { replayHandshake } from "./replay.ts";
import type { SendQueue } from "./send-queue.ts";

interface Wish {
  nonce: number;
  /** How many writes its answer must show. */
  writes: number;
}

export interface HandshakeParts {
  clock: Clock;
  keeper: Keeper;
  queue: SendQueue;
  cache: NodeCache;
  onRead(): void;
  /** The client has had its handshake. */
  onServed(client: Client): void;
}

/** Writes come in runs, and the radio is read again once a run has ended. */
const AFTER_WRITES_MS = 2 * SECOND;
/** Settings also change on the radio's own screen, and over the air. */
const MAX_AGE_MS = 15 * MINUTE;
/** How long a client waits for a link that is down, before it gets the last that is known. */
const LINK_WAIT_MS = 3 * SECOND;

export class Handshakes {
  reading: Reading | undefined;
  readonly #wishes = new Map<Client, Wish>();
  readonly #unsettled = new Set<Promise<void>>();
  #writes = 0;
  #writesRead = 0;
  #isDue = false;
  #lineInUse: Line | undefined;
  #cancelTimer: (() => void) | undefined;

  constructor(private readonly parts: HandshakeParts) {}

  async ask(client: Client, nonce: number): Promise<void> {
    const { keeper, clock } = this.parts;
    const wish = { nonce, writes: this.#writes };
    if (client.isDirect && !this.#wishes.has(client)) for (const part of keeper.line?.parts ?? []) client.deliver(part);
    this.#wishes.set(client, wish);
    if (!keeper.line) await within(clock, LINK_WAIT_MS, keeper.reach()).catch(() => undefined);
    if (!client.isDirect && this.#wishes.get(client) === wish) this.#replay(client, wish);
    void this.#readWhileWanted();
  }

  forget(client: Client): void {
    this.#wishes.delete(client);
  }

  /** Returns a function to call when the radio has had the time to act on it. */
  noteWrite(): () => void {
    const { promise, resolve } = Promise.withResolvers<void>();
    this.#writes++;
    this.#unsettled.add(promise);
    this.#cancelTimer?.();
    return () => {
      this.#unsettled.delete(promise);
      if (this.parts.keeper.line) this.#readAfter(AFTER_WRITES_MS);
      resolve();
    };
  }

  /** Frames are passed on as they come: over Bluetooth a whole handshake takes longer than a client waits. */
  takePart(parcel: Parcel): void {
    for (const client of this.#wishes.keys()) if (client.isDirect) client.deliver(parcel);
  }

  /** A handshake that began after so many writes. */
  store(reading: Reading, writes = this.#writes): void {
    [this.reading, this.#writesRead] = [reading, writes];
    this.parts.cache.store(reading);
    if (writes === this.#writes) this.#readAfter(MAX_AGE_MS);
    this.parts.onRead();
    for (const [client, wish] of this.#wishes) {
      if (!client.isDirect) this.#replay(client, wish);
      else if (wish.writes <= writes && (reading.withPeers || wish.nonce === NONCE_WITHOUT_PEERS))
        this.#serve(client, [parcelOf({ case: "configCompleteId", value: wish.nonce })]);
    }
  }

  rest(): void {
    this.#cancelTimer?.();
    this.#isDue = false;
  }

  #replay(client: Client, { nonce, writes }: Wish): void {
    if (this.reading && writes <= this.#writesRead)
      this.#serve(client, replayHandshake(this.reading, this.parts.cache.nodes, nonce));
  }

  #serve(client: Client, parcels: readonly Parcel[]): void {
    this.#wishes.delete(client);
    for (const parcel of parcels) client.deliver(parcel);
    this.parts.onServed(client);
  }

  #readAfter(ms: number): void {
    this.#cancelTimer?.();
    this.#cancelTimer = this.parts.clock.after(ms, () => {
      this.#isDue = true;
      void this.#readWhileWanted();
    });
  }

  async #readWhileWanted(): Promise<void> {
    const { keeper, queue } = this.parts;
    const { line } = keeper;
    if (!line || line === this.#lineInUse) return;
    this.#lineInUse = line;
    try {
      while (this.#isDue || this.#wishes.size > 0) {
        const writes = this.#writes;
        await Promise.all(this.#unsettled);
        if (keeper.line !== line) return;
        this.#isDue = false;
        queue.setState("paused");
        const withPeers = [...this.#wishes].some(
          ([{ isDirect }, { nonce }]) => isDirect && nonce !== NONCE_WITHOUT_PEERS,
        );
        const reading = await line.read(withPeers);
        if (keeper.line !== line) return;
        this.store(reading, writes);
        line.release();
        queue.setState("up");
      }
    } catch (error) {
      if (keeper.line === line && line.session.isOpen) await keeper.drop(messageOf(error));
    } finally {
      if (this.#lineInUse === line) this.#lineInUse = undefined;
    }
  }
}
