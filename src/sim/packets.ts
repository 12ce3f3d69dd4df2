import { randomInt } from "node:crypto";
import { create, toBinary } from "@bufbuild/protobuf";
import { type MeshPacket, MeshPacketSchema, PortNum, type RoutingError, RoutingSchema } from "../firmware/protobufs.ts";
import type { OutFrame } from "./handshake-frames.ts";

export type Data = Extract<MeshPacket["payloadVariant"], { case: "decoded" }>["value"];

const TRANSMIT_QUEUE = 16;

export const randomPacketId = (): number => randomInt(1, 2 ** 32);

export function dataOf({ payloadVariant }: MeshPacket): Data | undefined {
  return payloadVariant.case === "decoded" ? payloadVariant.value : undefined;
}

/** A packet from `nodeNumber` that answers `request`. */
export function replyTo(request: MeshPacket, nodeNumber: number, portnum: number, payload: Uint8Array): MeshPacket {
  return create(MeshPacketSchema, {
    from: nodeNumber,
    to: request.from || nodeNumber,
    id: randomPacketId(),
    channel: request.channel,
    pkiEncrypted: request.pkiEncrypted,
    payloadVariant: { case: "decoded", value: { portnum, payload, requestId: request.id } },
  });
}

/** An acknowledgement, or with an error its opposite. */
export function routingReply(request: MeshPacket, nodeNumber: number, error: RoutingError): MeshPacket {
  const payload = toBinary(RoutingSchema, create(RoutingSchema, { variant: { case: "errorReason", value: error } }));
  return replyTo(request, nodeNumber, PortNum.ROUTING_APP, payload);
}

/** Says that a packet was queued, which is not to say that it will be handled. */
export function queueStatus(meshPacketId = 0, res = 0): OutFrame {
  return { case: "queueStatus", value: { free: TRANSMIT_QUEUE, maxlen: TRANSMIT_QUEUE, meshPacketId, res } };
}
