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
const TRIES = { stranger: 6, known: 14, command: 6 };
const QUIET_MS = 5000;
const ACCEPTED_MISS = 1e-4;
/** The read that brings it, a begin and its acknowledgement, a write and the read after it. */
const PACKETS_PER_PASSKEY = 7;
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
  #isPasskeyInDoubt = false;
  #questions = 0;
  #answers = 0;

  constructor(
    readonly line: MeshLine,
    public nodeNumber: number,
    name: string,
    /** For when a node that has been answering stays silent for half of its tries. */
    private readonly onFallingSilent?: () => Promise<void>,
  ) {
    this.ends = { node: name, gateway: line.name };
  }

  /** Whether a question has gone unanswered. */
  get isLossy(): boolean {
    return this.#answers < this.#questions;
  }

  /** A getter's data. Rejects with what is wrong and its cure. */
  async get(request: AdminRequest, tries = this.passkey ? TRIES.known : TRIES.stranger): Promise<AdminRequest> {
    const ids = new Set<number>();
    this.#askingSince ??= this.line.clock.now();
    let last: RoutingError | undefined;
    while (ids.size < tries) {
      if (ids.size === TRIES.known / 2) await this.onFallingSilent?.();
      const answer = await this.#transmit({ request, awaits: "data", wantAck: ids.size > 0, ids }, ids.size);
      this.#questions++;
      last = answer && answer.error !== RoutingError.MAX_RETRANSMIT ? answer.error : last;
      if (!answer?.message) continue;
      this.#answers++;
      this.#notePasskey(answer.message.sessionPasskey);
      // A later try may have reached the node since, and replaced the passkey.
      this.#isPasskeyInDoubt = answer.isLate;
      return answer.message.payloadVariant;
    }
    throw exhaustedError(last, tries, this.ends);
  }

  /** A passkey that will still be good when a write arrives. */
  async freshPasskey(): Promise<Passkey> {
    await this.line.makeRoom(PACKETS_PER_PASSKEY);
    for (let tries = 0; tries < TRIES.command; tries++) {
      const { passkey } = this;
      const isInDoubt = this.#isPasskeyInDoubt || this.#askingSince !== undefined;
      if (passkey && !isInDoubt && this.line.clock.now() - passkey.seenAt < PASSKEY_FRESH_MS) return passkey;
      // The echoes of a needless second try can make the next answer late too, and so on for ever.
      if (this.#isPasskeyInDoubt) await sleep(this.line.clock, tries * QUIET_MS);
      await this.get(GET_METADATA);
    }
    throw this.expired();
  }

  /** Sends a write once. Gives whether the node acknowledged its arrival, which without `wantAck` it never does. */
  async send(request: AdminRequest, { bytes }: Passkey, wantAck: boolean, retries = 0): Promise<boolean> {
    const awaits = wantAck ? "ack" : "nothing";
    const answer = await this.#transmit({ request, passkey: bytes, awaits, wantAck, ids: new Set() }, retries);
    return answer?.error === RoutingError.NONE;
  }

  /** Sends so many copies of a write, judging by the losses so far, that one all but surely arrives. */
  async repeat(request: AdminRequest, passkey: Passkey): Promise<void> {
    const roundTrip = (this.#answers + 1) / (this.#questions + 2);
    const copies = Math.log(ACCEPTED_MISS) / Math.log(1 - Math.sqrt(roundTrip));
    for (let sent = 0; sent < Math.min(copies, TRIES.known); sent++) await this.send(request, passkey, false, sent);
  }

  /** Sends a write that is harmless to repeat until it has arrived, and gives the passkey that it went under. */
  async deliver(request: AdminRequest, acksAreReadable: boolean): Promise<Passkey> {
    for (let tries = 0; acksAreReadable && tries < TRIES.known; tries++) {
      const passkey = await this.freshPasskey();
      if (await this.send(request, passkey, true, tries)) return passkey;
    }
    await this.get(GET_METADATA);
    const passkey = await this.freshPasskey();
    await this.repeat(request, passkey);
    return passkey;
  }

  /** Delivers a write that no read can confirm. Gives whether that was under this passkey, and it was still good after. */
  async deliverUnder(passkey: Passkey, request: AdminRequest, acksAreReadable: boolean): Promise<boolean> {
    const isAcknowledged = acksAreReadable && (await this.send(request, passkey, true));
    if (!isAcknowledged) await this.repeat(request, passkey);
    await this.get(GET_METADATA);
    return this.passkey === passkey;
  }

  /** Sends a command such as a reboot until it is acknowledged. Copies share one passkey, so none acts after a restart. */
  async command(request: AdminRequest): Promise<void> {
    await this.get(GET_METADATA);
    const passkey = await this.freshPasskey();
    for (let copies = 0; copies < TRIES.command; copies++) if (await this.send(request, passkey, true, copies)) return;
    const doubt = "did not acknowledge the command, and may or may not have carried it out";
    throw new FleetError("timeout", `${this.ends.node} ${doubt}. A node on another primary channel never does.`);
  }

  expired(): FleetError {
    return expiredError(this.ends);
  }

  async #transmit(
    packet: Omit<Transmission, "to" | "relays" | "hopLimit">,
    retries: number,
  ): Promise<Answer | undefined> {
    const relays = this.relays ?? this.likelyRelays;
    // A tight limit keeps the flood small. Retries widen it, as the path may have changed.
    const hopLimit = Math.min(MAX_HOPS, relays + 1 + Math.floor(retries / 2));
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
    // Some getters bring none, and renew none.
    if (bytes.length === 0) return;
    // The first passkey may be an earlier client's. A later one was made for one of our own reads.
    const madeAfter = (this.#askingSince ?? seenAt) - (known ? 0 : PASSKEY_RENEWAL_MS);
    this.#askingSince = undefined;
    if (known && sameValue(known.bytes, bytes)) known.seenAt = seenAt;
    else this.passkey = { bytes, seenAt, madeAfter };
  }
}
