import { tryDecode } from "../../firmware/decode.ts";
import type { Live } from "../../firmware/live.ts";
import { FromRadioSchema } from "../../firmware/protobufs.ts";
import type { Link } from "../../link/link.ts";
import { type Connection, type ConnectOptions, connect, shakeHandsAgain } from "../../radio/connect.ts";
import type { Frame, Session } from "../../radio/session.ts";
import type { Parcel } from "./parcel.ts";

/** A whole handshake, without its last frame. */
export interface Reading {
  live: Live;
  parcels: readonly Parcel[];
  withPeers: boolean;
}

export interface LineListener {
  /** Each frame of a handshake, as it comes. */
  onPart(parcel: Parcel): void;
  onTraffic(parcel: Parcel): void;
}

const MAX_KEPT = 20_000;
/** A frame that is newer than our protobufs has no case. */
const PARTS = new Set<Frame["case"]>([
  "myInfo",
  "deviceuiConfig",
  "nodeInfo",
  "metadata",
  "channel",
  "config",
  "moduleConfig",
  "fileInfo",
  undefined,
]);

/** One connection to the radio. Its session sees only the handshakes; everything else goes straight to the listener. */
export class Line {
  /** The handshake that is under way, so far. */
  parts: Parcel[] | undefined = [];
  /** When it last showed that it serves us. A radio that has restarted unseen still answers heartbeats. */
  heardAt = 0;
  #held: Parcel[] = [];
  #connection!: Connection;

  constructor(
    private readonly link: Link,
    private readonly options: ConnectOptions,
    private readonly listener: LineListener,
  ) {}

  get session(): Session {
    return this.#connection.session;
  }

  /** The first handshake. As with `read`, traffic waits from now until `release`. */
  async open(): Promise<Reading> {
    const { link } = this;
    const sifted: Link = { received: this.#sift(), send: (bytes) => link.send(bytes), close: () => link.close() };
    this.#connection = await connect(async () => sifted, { ...this.options, withPeers: true });
    return this.#reading(true);
  }

  async read(withPeers: boolean): Promise<Reading> {
    this.parts = [];
    await shakeHandsAgain(this.#connection, withPeers);
    return this.#reading(withPeers);
  }

  release(): void {
    this.parts = undefined;
    for (const parcel of this.#held.splice(0)) this.listener.onTraffic(parcel);
  }

  #reading(withPeers: boolean): Reading {
    return { live: this.#connection.live, parcels: this.parts ?? [], withPeers };
  }

  async *#sift(): AsyncIterable<Uint8Array> {
    for await (const bytes of this.link.received) {
      const frame = tryDecode(FromRadioSchema, bytes)?.payloadVariant;
      if (!frame) continue;
      const parcel = { frame, bytes };
      const isPart = this.parts !== undefined && PARTS.has(frame.case);
      if (isPart || frame.case === "packet") this.heardAt = this.options.clock.now();
      if (isPart) this.#record(parcel);
      if (isPart || frame.case === "configCompleteId" || frame.case === "rebooted") yield bytes;
      else if (!this.parts) this.listener.onTraffic(parcel);
      else if (this.#held.length < MAX_KEPT) this.#held.push(parcel);
    }
  }

  #record(parcel: Parcel): void {
    // An attempt that came through with gaps is followed by another.
    if (parcel.frame.case === "myInfo") this.parts = [];
    if (!this.parts || this.parts.length >= MAX_KEPT) return;
    this.parts.push(parcel);
    this.listener.onPart(parcel);
  }
}
