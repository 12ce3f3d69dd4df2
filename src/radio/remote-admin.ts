/*
 * Over the air an acknowledgement says that a packet arrived, and nothing of what became of it: a write under a stale
 * passkey is acknowledged and dropped. Only reads tell. Each read also brings the passkey, which the node replaces
 * when it restarts and at the first read after 150 s. So a write that arrived between two reads of one passkey was
 * authorised, and a passkey that changes young means a restart.
 */
import { type AdminRequest, RoutingError } from "../firmware/protobufs.ts";
import { MAX_HOPS } from "../firmware/usable.ts";
import { sameValue } from "../firmware/values.ts";
import { sleep } from "../support/clock.ts";
import { FleetError } from "../support/errors.ts";
import type { Answer, MeshLine, Transmission } from "./mesh-line.ts";
import { type Ends, exhaustedError, expiredError, lastingError } from "./remote-errors.ts";

export const PASSKEY_RENEWAL_MS = 150_000;
/** A passkey lasts for 150 s after any read that brought it. Some of that is left for the write to travel. */
const PASSKEY_FRESH_MS = 90_000;
/** A node that has never answered is given up on sooner than one that has. */
const TRIES = { stranger: 6, known: 14, delivery: 6, passkey: 3 };
const PAUSES_MS: Partial<Record<RoutingError, number>> = {
  [RoutingError.DUTY_CYCLE_LIMIT]: 120_000,
  // The node answers this by asking for our key.
  [RoutingError.PKI_UNKNOWN_PUBKEY]: 10_000,
};
export const GET_METADATA: AdminRequest = { case: "getDeviceMetadataRequest", value: true };

/** One passkey: the same object for as long as the node gives the same bytes. */
export interface Passkey {
  bytes: Uint8Array;
  /** The earliest that the node can have made it. */
  madeAfter: number;
  seenAt: number;
}

/** Admin requests to one node, through a gateway. */
export class RemoteAdmin {
  /** The fewest relays that an answer has come through. */
  relays: number | undefined;
  /** What to expect until there has been an answer. */
  likelyRelays = 3;
  passkey: Passkey | undefined;
  readonly ends: Ends;
  #askingSince: number | undefined;

  constructor(
    readonly line: MeshLine,
    readonly nodeNumber: number,
    name: string,
  ) {
    this.ends = { node: name, gateway: line.name };
  }

  /** A getter's data. Rejects with what is wrong and its cure. */
  async get(request: AdminRequest, tries = this.passkey ? TRIES.known : TRIES.stranger): Promise<AdminRequest> {
    const ids = new Set<number>();
    this.#askingSince ??= this.line.clock.now();
    let last: RoutingError | undefined;
    while (ids.size < tries) {
      const answer = await this.#transmit({ request, awaits: "data", wantAck: ids.size > 0, ids });
      last = answer && answer.error !== RoutingError.MAX_RETRANSMIT ? answer.error : last;
      if (!answer?.message) continue;
      this.#notePasskey(answer.message.sessionPasskey);
      return answer.message.payloadVariant;
    }
    throw exhaustedError(last, tries, this.ends);
  }

  /** A passkey that will still be good when a write arrives. */
  async freshPasskey(): Promise<Passkey> {
    if (!this.passkey || this.line.clock.now() - this.passkey.seenAt > PASSKEY_FRESH_MS) await this.get(GET_METADATA);
    if (!this.passkey) throw this.expired();
    return this.passkey;
  }

  /** Sends a write once. Gives whether the node acknowledged its arrival, which `wantAck: false` never does. */
  async send(request: AdminRequest, { bytes }: Passkey, wantAck: boolean): Promise<boolean> {
    const answer = await this.#transmit({
      request,
      passkey: bytes,
      awaits: wantAck ? "ack" : "nothing",
      wantAck,
      ids: new Set(),
    });
    return answer?.error === RoutingError.NONE;
  }

  /**
   * Sends a write that no read can confirm, and gives the passkey that it was accepted under. It must be one that is
   * harmless to repeat. Where acknowledgements cannot be read, each round trip that works vouches for one more copy.
   */
  async deliver(request: AdminRequest, acksAreReadable: boolean): Promise<Passkey> {
    for (let renewals = 0, copies = 0; renewals < TRIES.passkey; ) {
      const passkey = await this.freshPasskey();
      const isAcknowledged = await this.send(request, passkey, true);
      copies++;
      if (!isAcknowledged && acksAreReadable && copies < TRIES.known) continue;
      await this.get(GET_METADATA);
      if (this.passkey !== passkey) [renewals, copies] = [renewals + 1, 0];
      else if (isAcknowledged || copies >= TRIES.delivery) return passkey;
    }
    throw this.expired();
  }

  /** Sends a command such as a reboot until it is acknowledged. Copies share one passkey, so none acts after a restart. */
  async command(request: AdminRequest): Promise<void> {
    await this.get(GET_METADATA);
    const passkey = await this.freshPasskey();
    for (let copies = 0; copies < TRIES.delivery; copies++) if (await this.send(request, passkey, true)) return;
    const doubt = "did not acknowledge the command, and may or may not have carried it out";
    throw new FleetError("timeout", `${this.ends.node} ${doubt}. A node on another primary channel never does.`);
  }

  expired(): FleetError {
    return expiredError(this.ends);
  }

  async #transmit(packet: Omit<Transmission, "to" | "relays" | "hopLimit">): Promise<Answer | undefined> {
    const relays = this.relays ?? this.likelyRelays;
    // A tight limit keeps the flood small. Retries widen it, as the path may have changed.
    const hopLimit = Math.min(
      MAX_HOPS,
      Math.max(1, relays + Math.ceil(packet.ids.size / 2) + (packet.awaits === "ack" ? 1 : 0)),
    );
    const answer = await this.line.transmit({ ...packet, to: this.nodeNumber, relays, hopLimit });
    if (answer?.relays !== undefined) this.relays = Math.min(answer.relays, this.relays ?? MAX_HOPS);
    const error = answer && lastingError(answer.error, this.ends);
    if (error) throw error;
    const pauseMs = answer && PAUSES_MS[answer.error];
    if (pauseMs) await sleep(this.line.clock, pauseMs);
    return answer;
  }

  #notePasskey(bytes: Uint8Array): void {
    const [known, seenAt] = [this.passkey, this.line.clock.now()];
    if (bytes.length === 0) return;
    // The first passkey may be an earlier client's. A later one was made for one of our own reads.
    const madeAfter = (this.#askingSince ?? seenAt) - (known ? 0 : PASSKEY_RENEWAL_MS);
    this.#askingSince = undefined;
    if (known && sameValue(known.bytes, bytes)) known.seenAt = seenAt;
    else this.passkey = { bytes, seenAt, madeAfter };
  }
}
