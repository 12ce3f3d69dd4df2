import { create, toBinary } from "@bufbuild/protobuf";
import { packetBytes } from "../firmware/airtime.ts";
import { type MeshPacket, PortNum, RoutingError, RoutingSchema, type Transport } from "../firmware/protobufs.ts";
import type { OutFrame } from "./handshake-frames.ts";
import type { Router } from "./router.ts";

type WireData = Extract<MeshPacket["payloadVariant"], { case: "decoded" }>["value"];

/** The part of a packet that is encrypted. */
export type Data = Pick<WireData, "portnum" | "payload"> & Partial<Omit<WireData, "$typeName">>;

/** A packet in clear that a radio is about to send. */
export interface Outgoing {
  to: number;
  id: number;
  /** The slot of its channel. */
  channel: number;
  hopLimit: number;
  wantAck: boolean;
  data: Data;
  /** Fail rather than use a channel's key. */
  insistsOnPki?: boolean;
  /** The key that the client believes the destination has. */
  publicKey?: Uint8Array;
  /** Those of the packet that this one answers. */
  answers?: Sightings;
}

/** What stays the same from relay to relay. Encryption is symbolic: `lock` says who can read `data`. */
export interface Content {
  from: number;
  to: number;
  id: number;
  data: Data;
  lock: ChannelLock | PkiLock;
  /** Its size on the air. */
  bytes: number;
  /** What each radio remembers of the packet, by station. Kept here, so that it is forgotten with the packet. */
  sightings: Sightings;
  /** Those of the packet that it answers. */
  requestSightings: Sightings | undefined;
}

export interface ChannelLock {
  /** The byte in the header that hints at the channel. */
  hash: number;
  /** In hex. Empty for no encryption. */
  key: string;
}

export interface PkiLock {
  hash: 0;
  key: undefined;
  senderKey: Uint8Array;
  receiverKey: Uint8Array;
}

/** One transmission. Relays are named by the last byte of their number, and 0 is none. */
export interface AirPacket {
  content: Content;
  hopLimit: number;
  hopStart: number;
  wantAck: boolean;
  nextHop: number;
  relayNode: number;
  viaMqtt: boolean;
}

/** How a packet arrived. */
export interface Signal {
  transport: Transport;
  snr: number;
  rssi: number;
}

/** A packet that a radio has received. */
export interface Heard {
  packet: AirPacket;
  signal: Signal;
  /** The slot that decrypted it (0 for PKI), or nothing. */
  channel: number | undefined;
}

/** One radio's memory of one packet. */
export interface Sighting {
  /** A restart makes a new router, which has seen nothing. */
  router: Router;
  /** The relay that the first copy asked for. */
  nextHop: number;
  highestHopLimit: number;
  /** The hop limit with which this radio sent it on, if it did. */
  sentHopLimit: number | undefined;
  /** The relays that were heard to send it after this radio, or beside it. */
  relayers: number[] | undefined;
  /** A fault keeps this radio from ever answering it. */
  isMuted: boolean;
}

export type Sightings = (Sighting | undefined)[];

export const MAX_HOPS = 7;
export const TRANSMIT_QUEUE = 16;

const ROUTING_PAYLOADS = new Map<RoutingError, Uint8Array>();

export function dataOf({ payloadVariant }: MeshPacket): WireData | undefined {
  return payloadVariant.case === "decoded" ? payloadVariant.value : undefined;
}

/** An acknowledgement, or with an error its opposite. */
export function routingData(error: RoutingError): Data {
  const payload =
    ROUTING_PAYLOADS.get(error) ??
    toBinary(RoutingSchema, create(RoutingSchema, { variant: { case: "errorReason", value: error } }));
  ROUTING_PAYLOADS.set(error, payload);
  return { portnum: PortNum.ROUTING_APP, payload };
}

/** Whether this is the routing packet that asks for the receiver's key. */
export function asksForKey({ portnum, payload }: Data): boolean {
  return portnum === PortNum.ROUTING_APP && payload.length === 2 && payload[1] === RoutingError.PKI_UNKNOWN_PUBKEY;
}

export function bytesOnAir(data: Data, pki: boolean): number {
  const { payload, portnum, wantResponse, requestId, replyId, emoji, source, dest } = data;
  const ids = (requestId ? 1 : 0) + (replyId ? 1 : 0) + (emoji ? 1 : 0) + (source ? 1 : 0) + (dest ? 1 : 0);
  return packetBytes(payload.length, { pki, portnum, wantResponse, ids });
}

/** How a node is named as a relay. */
export function relayByte(nodeNumber: number): number {
  return nodeNumber & 0xff || 0xff;
}

export function hopsTaken({ hopStart, hopLimit }: AirPacket): number {
  return Math.max(0, hopStart - hopLimit);
}

/** Says that a packet was queued, which is not to say that it will be handled. */
export function queueStatus(meshPacketId = 0, res = 0, queued = 0): OutFrame {
  return { case: "queueStatus", value: { free: TRANSMIT_QUEUE - queued, maxlen: TRANSMIT_QUEUE, meshPacketId, res } };
}
