import { create, toBinary } from "@bufbuild/protobuf";
import { airtimeBudget, PKI_OVERHEAD_BYTES, transitMs, USUAL_ANSWER_BYTES } from "../firmware/air.ts";
import { airtimeMs, RELIABLE_TRANSMISSIONS, retransmissionMs } from "../firmware/airtime.ts";
import { tryDecode } from "../firmware/decode.ts";
import type { Live } from "../firmware/live.ts";
import {
  type AdminMessage,
  AdminMessageSchema,
  type AdminRequest,
  PortNum,
  Region,
  RoutingError,
  RoutingSchema,
} from "../firmware/protobufs.ts";
import { tuningOf } from "../firmware/tuning.ts";
import { type Clock, sleep } from "../support/clock.ts";
import { FleetError } from "../support/errors.ts";
import type { Connection } from "./connect.ts";
import { type Frame, newPacketId } from "./session.ts";
import { describeRequest } from "./trace.ts";

/** One admin packet to a node over the air. */
export interface Transmission {
  to: number;
  request: AdminRequest;
  passkey?: Uint8Array;
  /** `nothing` waits only as long as the packet takes to arrive. */
  awaits: "data" | "ack" | "nothing";
  /** The gateway then repeats it until it hears it relayed, and a node that cannot decrypt it says so. */
  wantAck: boolean;
  /** How many relays are expected on the way, and how many it may use. */
  relays: number;
  hopLimit: number;
  /** The ids of earlier tries, to which this one's is added. A late answer to any of them is as good. */
  ids: Set<number>;
}

/** What came back: data or an acknowledgement from the node, or an error from it or from the gateway. */
export interface Answer {
  message?: AdminMessage;
  error: RoutingError;
  /** How many relays it came through, if it came from the node. */
  relays?: number;
  /** It answers an earlier try. */
  isLate: boolean;
}

/** The time that a node takes over a request, flash included. */
const HANDLING_MS = 3000;

/** A gateway's radio as a line to other nodes: one packet at a time, within the region's duty cycle. */
export class MeshLine {
  /** The gateway's radio, as it was last read. */
  live: Live | undefined;
  #turn: Promise<unknown> = Promise.resolve();
  #spentMs = 0;
  #spentAt = 0;

  constructor(
    readonly name: string,
    private readonly connect: () => Promise<Connection>,
    readonly clock: Clock,
  ) {}

  /** The gateway's connection, if the gateway is able to administer anybody. */
  async connection(): Promise<Connection> {
    const connection = await this.connect().catch((error) => {
      throw error instanceof FleetError
        ? new FleetError(error.code, `The gateway ${this.name}: ${error.message}`)
        : error;
    });
    this.live = connection.live;
    const obstacle = obstacleOf(connection.live);
    if (obstacle) throw new FleetError("unreachable", `The gateway ${this.name} ${obstacle}. Apply it first.`);
    return connection;
  }

  /** Waits until a few packets can follow each other with no pause, in which a passkey would go stale. */
  async makeRoom(packets: number): Promise<void> {
    const { live } = await this.connection();
    const { modem, band } = tuningOf(live.settings, live.build.version);
    await this.#waitForRoom(packets * airtimeMs(modem, USUAL_ANSWER_BYTES), band.dutyPercent);
  }

  /** Sends one packet, and gives its answer if one comes in time. */
  transmit(transmission: Transmission): Promise<Answer | undefined> {
    const answer = this.#turn.then(() => this.#transmit(transmission));
    this.#turn = answer.catch(() => undefined);
    return answer;
  }

  async #transmit(transmission: Transmission): Promise<Answer | undefined> {
    const { to, request, passkey, awaits, wantAck, relays, hopLimit, ids } = transmission;
    const { live } = await this.connection();
    const { modem, band } = tuningOf(live.settings, live.build.version);
    const payload = toBinary(
      AdminMessageSchema,
      create(AdminMessageSchema, { payloadVariant: request, sessionPasskey: passkey }),
    );
    const out = payload.length + PKI_OVERHEAD_BYTES;
    const back = awaits === "data" ? USUAL_ANSWER_BYTES : awaits === "ack" ? PKI_OVERHEAD_BYTES : 0;
    // A relay sends both the request and its answer, so both count.
    const costMs = airtimeMs(modem, out) + (back && airtimeMs(modem, back));
    await this.#waitForRoom(costMs, band.dutyPercent);
    this.#spentMs += costMs;

    const { session } = await this.connection();
    const id = newPacketId();
    ids.add(id);
    session.options.trace?.("admin", `→ over the air ${describeRequest(request)}, id ${id}, try ${ids.size}`);
    const value = { portnum: PortNum.ADMIN_APP, payload, wantResponse: awaits === "data" };
    const packet = {
      to,
      id,
      wantAck,
      hopLimit,
      pkiEncrypted: true,
      payloadVariant: { case: "decoded" as const, value },
    };
    // A route that has gone stale is tried twice before the gateway floods the packet.
    const repeatsMs = wantAck ? (RELIABLE_TRANSMISSIONS - 1) * retransmissionMs(modem, out) : 0;
    const waitMs = repeatsMs + transitMs(modem, out, relays) + (back && transitMs(modem, back, relays) + HANDLING_MS);
    const answer = await session.exchange(
      { case: "packet", value: packet },
      (frame) => answerIn(frame, transmission, id),
      waitMs,
    );
    const summary = answer?.message
      ? describeRequest(answer.message.payloadVariant)
      : answer && RoutingError[answer.error];
    session.options.trace?.("admin", `← over the air ${summary ?? "nothing"}`);
    return answer;
  }

  async #waitForRoom(costMs: number, dutyPercent: number): Promise<void> {
    const { burstMs, share } = airtimeBudget(dutyPercent);
    const now = this.clock.now();
    this.#spentMs = Math.max(0, this.#spentMs - (now - this.#spentAt) * share);
    this.#spentAt = now;
    const excessMs = this.#spentMs + Math.min(costMs, burstMs) - burstMs;
    if (excessMs > 0) await sleep(this.clock, excessMs / share);
  }
}

function obstacleOf({ settings: { config, owner } }: Live): string | undefined {
  if (config.lora.region === Region.UNSET) return "has no region, so it cannot transmit";
  if (!config.lora.txEnabled) return "has its transmitter switched off";
  return owner.isLicensed ? "has a licensed owner, so it cannot use the keys that remote admin needs" : undefined;
}

function answerIn(frame: Frame, { to, ids, awaits }: Transmission, id: number): Answer | undefined {
  if (frame.case !== "packet" || frame.value.payloadVariant.case !== "decoded") return undefined;
  const { from, hopStart, hopLimit, pkiEncrypted, viaMqtt } = frame.value;
  const { portnum, payload, requestId } = frame.value.payloadVariant.value;
  if (!ids.has(requestId)) return undefined;
  const isLate = requestId !== id;
  const relays = from === to && !viaMqtt ? Math.max(0, hopStart - hopLimit) : undefined;
  if (portnum === PortNum.ADMIN_APP) {
    // Anybody on the channel can send a packet in the node's name, but not under its key.
    const message = from === to && pkiEncrypted ? tryDecode(AdminMessageSchema, payload) : undefined;
    return message && { message, error: RoutingError.NONE, relays, isLate };
  }
  const routing = portnum === PortNum.ROUTING_APP ? tryDecode(RoutingSchema, payload)?.variant : undefined;
  if (!routing) return undefined;
  const error = routing.case === "errorReason" ? routing.value : RoutingError.NONE;
  // The gateway's own success means only that it heard a relay, and its giving up only that it heard none.
  if (error === RoutingError.NONE) return from === to && awaits === "ack" ? { error, relays, isLate } : undefined;
  return error === RoutingError.MAX_RETRANSMIT && isLate ? undefined : { error, relays, isLate };
}
