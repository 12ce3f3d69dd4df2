import { create, toBinary } from "@bufbuild/protobuf";
import { FromRadioSchema } from "../firmware/protobufs.ts";
import type { OutFrame } from "./handshake-frames.ts";

/** The far end of a link to a virtual radio. */
export interface Client {
  /** A Bluetooth client is dropped whenever the firmware switches Bluetooth off. */
  via?: "network" | "serial" | "bluetooth";
  deliver(message: Uint8Array): void;
  /** The radio has ended the connection. */
  dropped(): void;
}

/** How many frames of each kind wait for a client. The oldest go first. */
const QUEUE_LIMITS: Partial<Record<NonNullable<OutFrame["case"]>, number>> = {
  packet: 32,
  queueStatus: 2,
  clientNotification: 2,
};

/** The radio's single client slot, and the frames that wait for a client to finish its handshake. */
export class ClientPort {
  #client: Client | undefined;
  #isReady = false;
  #waiting: OutFrame[] = [];

  get client(): Client | undefined {
    return this.#client;
  }

  /** A new client evicts the old one. */
  attach(client: Client): void {
    this.drop();
    this.#client = client;
  }

  drop(): void {
    const client = this.#client;
    this.#client = undefined;
    this.#isReady = false;
    client?.dropped();
  }

  /** Forgets everything, as a restart does. */
  reset(): void {
    this.#waiting = [];
    this.drop();
  }

  sendHandshake(frames: readonly OutFrame[]): void {
    for (const frame of frames) this.#deliver(frame);
    this.#isReady = true;
    for (const frame of this.#waiting.splice(0)) this.#deliver(frame);
  }

  send(frame: OutFrame): void {
    if (this.#isReady) {
      this.#deliver(frame);
      return;
    }
    const alike = this.#waiting.filter((other) => other.case === frame.case);
    const oldest = frame.case && alike.length >= (QUEUE_LIMITS[frame.case] ?? 1) ? alike[0] : undefined;
    this.#waiting = [...this.#waiting.filter((other) => other !== oldest), frame];
  }

  #deliver(payloadVariant: OutFrame): void {
    this.#client?.deliver(toBinary(FromRadioSchema, create(FromRadioSchema, { payloadVariant })));
  }
}
