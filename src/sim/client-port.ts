import { create, toBinary } from "@bufbuild/protobuf";
import { FromRadioSchema, type MeshPacket, PortNum } from "../firmware/protobufs.ts";
import type { OutFrame } from "./handshake-frames.ts";

/** The far end of a link to a virtual radio. */
export interface Client {
  /** A Bluetooth client is dropped whenever the firmware switches Bluetooth off. */
  via?: "network" | "serial" | "bluetooth";
  deliver(message: Uint8Array): void;
  /** The radio has ended the connection. */
  dropped(): void;
}

type Kind = NonNullable<OutFrame["case"]>;

/** A frame that is made only when a client comes for it: in a mesh, most radios never have one. */
interface Waiting {
  kind: Kind | undefined;
  make(): OutFrame;
}

/** How many frames of each kind wait for a client. */
const QUEUE_LIMITS: Partial<Record<Kind, number>> = {
  packet: 32,
  mqttClientProxyMessage: 32,
  queueStatus: 2,
  clientNotification: 2,
};

/** The radio's single client slot, and the frames that wait for a client to finish its handshake. */
export class ClientPort {
  #client: Client | undefined;
  #isReady = false;
  readonly #waiting: Waiting[] = [];
  readonly #counts = new Map<Kind | undefined, number>();

  /** `onContact` is called whenever the client is given something to react to. */
  constructor(private readonly onContact?: () => void) {}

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
    this.onContact?.();
    client?.dropped();
  }

  /** Forgets everything, as a restart does. */
  reset(): void {
    this.#takeWaiting();
    this.drop();
  }

  sendHandshake(frames: readonly OutFrame[]): void {
    for (const frame of frames) this.#deliver(frame);
    this.#isReady = true;
    for (const { make } of this.#takeWaiting()) this.#deliver(make());
  }

  /** When too many frames wait, the oldest of the kind goes. */
  send(frame: OutFrame): void {
    if (this.#isReady) this.#deliver(frame);
    else this.#hold({ kind: frame.case, make: () => frame }, true);
  }

  /** When too many packets wait, a text takes the place of the oldest, and any other is dropped. */
  sendPacket(portnum: number, make: () => MeshPacket): void {
    if (this.#isReady) this.#deliver({ case: "packet", value: make() });
    else {
      const waiting: Waiting = { kind: "packet", make: () => ({ case: "packet", value: make() }) };
      this.#hold(waiting, portnum === PortNum.TEXT_MESSAGE_APP);
    }
  }

  /** Sends the frame that `work` gives ahead of those that it sends on the way. */
  sendFirst(work: () => OutFrame): void {
    if (!this.#isReady) {
      this.send(work());
      return;
    }
    const client = this.#client;
    this.#isReady = false;
    const frame = work();
    if (this.#client === client) this.sendHandshake([frame]);
  }

  #hold(waiting: Waiting, evicts: boolean): void {
    const { kind } = waiting;
    const count = this.#counts.get(kind) ?? 0;
    if (count < ((kind && QUEUE_LIMITS[kind]) ?? 1)) this.#counts.set(kind, count + 1);
    else if (evicts)
      this.#waiting.splice(
        this.#waiting.findIndex((other) => other.kind === kind),
        1,
      );
    else return;
    this.#waiting.push(waiting);
  }

  #takeWaiting(): Waiting[] {
    this.#counts.clear();
    return this.#waiting.splice(0);
  }

  #deliver(payloadVariant: OutFrame): void {
    this.onContact?.();
    this.#client?.deliver(toBinary(FromRadioSchema, create(FromRadioSchema, { payloadVariant })));
  }
}
