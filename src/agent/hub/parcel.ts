import { create, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import {
  type Data,
  FromRadioSchema,
  type MeshPacket,
  PortNum,
  type RoutingError,
  RoutingSchema,
} from "../../firmware/protobufs.ts";
import { type Frame, newPacketId } from "../../radio/session.ts";

/** A message from the radio, both decoded and as it came, with whatever is newer than our protobufs. */
export interface Parcel {
  frame: Frame;
  bytes: Uint8Array;
}

export function parcelOf(
  payloadVariant: NonNullable<MessageInitShape<typeof FromRadioSchema>["payloadVariant"]>,
): Parcel {
  const message = create(FromRadioSchema, { payloadVariant });
  return { frame: message.payloadVariant, bytes: toBinary(FromRadioSchema, message) };
}

export function dataOf({ payloadVariant }: MeshPacket): Data | undefined {
  return payloadVariant.case === "decoded" ? payloadVariant.value : undefined;
}

/** What the firmware reports while it has nothing to transmit. */
export function queueStatusFor(meshPacketId: number): Parcel {
  return parcelOf({ case: "queueStatus", value: { free: 16, maxlen: 16, meshPacketId } });
}

/** How a radio says that it will not send a packet. Without the first, some clients would send it again for ever. */
export function refusalOf({ id, channel }: MeshPacket, self: number, error: RoutingError): Parcel[] {
  const payload = toBinary(RoutingSchema, create(RoutingSchema, { variant: { case: "errorReason", value: error } }));
  const payloadVariant = { case: "decoded", value: { portnum: PortNum.ROUTING_APP, payload, requestId: id } } as const;
  const packet = { from: self, to: self, id: newPacketId(), channel, payloadVariant };
  return [queueStatusFor(id), parcelOf({ case: "packet", value: packet })];
}
