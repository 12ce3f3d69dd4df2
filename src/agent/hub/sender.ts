import { create, toBinary } from "@bufbuild/protobuf";
import { type MeshPacket, PortNum, ToRadioSchema } from "../../firmware/protobufs.ts";
import { MAX_MESSAGE_BYTES } from "../../link/framing.ts";
import type { Outgoing } from "../../radio/session.ts";
import type { Clock } from "../../support/clock.ts";
import { FleetError } from "../../support/errors.ts";
import type { Events } from "../events.ts";
import { dateOf, SECOND } from "../time.ts";
import { adminRequestIn, isGetter } from "./admin-traffic.ts";
import type { Clients } from "./clients.ts";
import type { Handshakes } from "./handshakes.ts";
import type { Keeper } from "./keeper.ts";
import type { NodeCache } from "./node-cache.ts";
import { dataOf, parcelOf } from "./parcel.ts";
import type { SendQueue } from "./send-queue.ts";

export interface SenderParts {
  clock: Clock;
  events: Events;
  keeper: Keeper;
  queue: SendQueue;
  cache: NodeCache;
  clients: Clients;
  handshakes: Handshakes;
}

/** Until the next packet: after any, after one for the radio itself, and at most after one that it will answer. */
const GAP_MS = { usual: 50, local: 300, answered: SECOND };
/** A write restarts the radio after 7 s, and a commit's save can take some more. */
const RESTART_MS = 20 * SECOND;
const SHARED_PORTS = new Set([PortNum.TEXT_MESSAGE_APP, PortNum.WAYPOINT_APP]);

/** Sends what the agent and its clients hand in, and tells the others what they need to know of it. */
export class Sender {
  #wroteAt = Number.NEGATIVE_INFINITY;

  constructor(private readonly parts: SenderParts) {}

  get mayRestart(): boolean {
    return this.parts.clock.now() - this.#wroteAt < RESTART_MS;
  }

  /** Rejects with `usage` when it is too large, `refused` when too many wait, and `link-lost`. */
  async sendPacket(who: { name: string; isDirect: boolean }, packet: MeshPacket): Promise<void> {
    // A radio skips the header of a frame that is too long, and would take a frame hidden in the payload for a real one.
    const message = create(ToRadioSchema, { payloadVariant: { case: "packet", value: packet } });
    if (toBinary(ToRadioSchema, message).length > MAX_MESSAGE_BYTES)
      throw new FleetError("usage", "The packet is too large for the radio.");
    const { queue, cache, handshakes, clock } = this.parts;
    const [data, request, live] = [dataOf(packet), adminRequestIn(packet), handshakes.reading?.live];
    const isLocal = packet.to === live?.build.nodeNumber;
    const isWrite = isLocal && request !== undefined && !isGetter(request) && request.case !== "setTimeOnly";
    const isAnswered = isLocal && (packet.wantAck || data?.wantResponse);
    const send = async (): Promise<void> => {
      const sending = this.#transmit({ case: "packet", value: packet });
      if (isWrite && !cache.follow(request, live)) this.#wroteAt = clock.now();
      // Before the write returns, since the answer can come first.
      if (!request) this.#announce(who, packet);
      await sending;
    };
    const job = {
      send,
      id: packet.id,
      isText: data?.portnum === PortNum.TEXT_MESSAGE_APP,
      gapMs: isAnswered ? GAP_MS.answered : isLocal ? GAP_MS.local : GAP_MS.usual,
      // The rest of a transaction must not reach a radio that has restarted in the middle of it.
      isPatient: !who.isDirect && !request,
    };
    return queue.add(who, job, isWrite ? handshakes.noteWrite() : undefined);
  }

  /** Anything but a packet. It is dropped when it cannot be sent. */
  async sendOther(who: object, message: Outgoing): Promise<void> {
    const job = { send: async () => this.#transmit(message), gapMs: GAP_MS.usual };
    await this.parts.queue.add(who, job).catch(() => undefined);
  }

  #transmit(message: Outgoing): Promise<void> {
    const session = this.parts.keeper.line?.session;
    if (!session?.isOpen) throw new FleetError("link-lost", "The link to the radio is down.");
    return session.send(message);
  }

  #announce(who: { name: string }, sent: MeshPacket): void {
    const { handshakes, events, clients, clock } = this.parts;
    const packet = { ...sent, from: handshakes.reading?.live.build.nodeNumber ?? 0 };
    events.emit("sent", { packet, by: who.name });
    if (!SHARED_PORTS.has(dataOf(packet)?.portnum ?? 0)) return;
    const rxTime = Math.floor(dateOf(clock) / SECOND);
    clients.tellAll(parcelOf({ case: "packet", value: { ...packet, rxTime } }), who);
  }
}
