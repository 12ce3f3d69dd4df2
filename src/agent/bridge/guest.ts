import { fromBinary } from "@bufbuild/protobuf";
import { LogLevel, type MeshPacket, RoutingError, ToRadioSchema } from "../../firmware/protobufs.ts";
import { createDeframer } from "../../link/framing.ts";
import { adminRequestIn } from "../hub/admin-traffic.ts";
import type { Request } from "../hub/hub.ts";
import { type Parcel, parcelOf, refusalOf } from "../hub/parcel.ts";
import type { Agent } from "../service.ts";
import { SECOND } from "../time.ts";
import { maskFrame } from "./mask.ts";
import { vetPacket } from "./vet.ts";

/** The far end of a bridge connection. */
export interface Wire {
  name: string;
  write(message: Uint8Array): void;
  /** With a reason, the client has misbehaved. */
  close(why?: string): void;
}

export interface Guest {
  feed(chunk: Uint8Array): void;
  leave(): void;
}

const FIRST_WORD_MS = 30 * SECOND;
/** Each client may spend so much at once, and earns it back at this rate. A message costs 1. */
const BUDGET = { most: 500, perSecond: 50 };
const COST = { handshake: 25, undecodable: 25, noiseByte: 1 / 16 };
/** Any web page can make a browser post frames to a port on loopback. */
const WEB_REQUEST = /^(GET|POST|PUT|HEAD|OPTIONS) /;
const READ_ONLY = "The bridge lets clients read and chat only. Set admin: true, or --admin, to allow more.";

/** One client of the bridge: what it may send, what it may see, and how much of the agent's time it may take. */
export function seatGuest({ hub, clock, log }: Agent, isAdmin: boolean, wire: Wire): Guest {
  let [budget, spentAt, isGone, hasBeenRefused] = [BUDGET.most, clock.now(), false, false];
  const deliver = (parcel: Parcel): void => {
    const bytes = isAdmin ? parcel.bytes : maskFrame(parcel);
    if (bytes) wire.write(bytes);
  };
  const leave = (): void => {
    isGone = true;
    cancelWait();
    seat.leave();
  };
  const expel = (why?: string): void => {
    if (!isGone) wire.close(why);
    leave();
  };
  const spend = (cost: number): boolean => {
    const now = clock.now();
    budget = Math.min(BUDGET.most, budget + ((now - spentAt) / SECOND) * BUDGET.perSecond) - cost;
    spentAt = now;
    if (budget < 0) expel("It sends too much, or no Meshtastic frames.");
    return !isGone;
  };
  const refuse = (packet: MeshPacket, self: number): void => {
    for (const parcel of refusalOf(packet, self, RoutingError.NOT_AUTHORIZED)) deliver(parcel);
    // Apps set the time unasked, at each connection.
    if (adminRequestIn(packet)?.case === "setTimeOnly") return;
    const value = { replyId: packet.id, level: LogLevel.WARNING, message: READ_ONLY };
    deliver(parcelOf({ case: "clientNotification", value }));
    if (!hasBeenRefused) log.child("bridge").warn(`Refused a write from ${wire.name}. ${READ_ONLY}`);
    hasBeenRefused = true;
  };
  const take = (message: Uint8Array): void => {
    if (isGone) return;
    const request = decode(message, isAdmin);
    if (!spend(!request ? COST.undecodable : request.case === "wantConfigId" ? COST.handshake : 1) || !request) return;
    if (request.case === "wantConfigId") cancelWait();
    if (isAdmin || ["wantConfigId", "heartbeat", "disconnect"].includes(request.case ?? "")) void seat.take(request);
    else if (request.case === "packet") {
      const self = hub.live?.build.nodeNumber;
      const value = vetPacket(request.value, self);
      if (value) void seat.take({ case: "packet", value });
      else refuse(request.value, self ?? 0);
    }
  };

  const cancelWait = clock.after(FIRST_WORD_MS, () => expel("It asked for no handshake."));
  const seat = hub.attach({ name: wire.name, isDirect: false, deliver, dropped: expel });
  const deframe = createDeframer(take, (noise) => {
    if (WEB_REQUEST.test(Buffer.from(noise.subarray(0, 8)).toString("latin1"))) expel("It speaks HTTP.");
    spend(noise.length * COST.noiseByte);
  });
  return { leave, feed: (chunk) => void (isGone || deframe(chunk)) };
}

function decode(bytes: Uint8Array, readUnknownFields: boolean): Request | undefined {
  try {
    return fromBinary(ToRadioSchema, bytes, { readUnknownFields }).payloadVariant;
  } catch {
    return undefined;
  }
}
