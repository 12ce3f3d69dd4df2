import { create, toBinary } from "@bufbuild/protobuf";
import { AdminMessageSchema, type MeshPacket, PortNum } from "../../firmware/protobufs.ts";
import { adminRequestIn, isGetter } from "../hub/admin-traffic.ts";
import { dataOf } from "../hub/parcel.ts";

/** Ports that set pins, feed a serial port, trust a key, or make the radio take a packet as received. */
const CONTROL_PORTS = new Set([
  PortNum.REMOTE_HARDWARE_APP,
  PortNum.SERIAL_APP,
  PortNum.KEY_VERIFICATION_APP,
  PortNum.SIMULATOR_APP,
]);

/**
 * A packet as a client without admin rights may send it, or nothing. An encrypted one could hold anything. Other nodes
 * may not even be read, as they would answer the gateway's key with their secrets.
 */
export function vetPacket(packet: MeshPacket, self: number | undefined): MeshPacket | undefined {
  const [data, request] = [dataOf(packet), adminRequestIn(packet)];
  if (!data || data.portnum < 0 || data.portnum > PortNum.MAX || CONTROL_PORTS.has(data.portnum)) return undefined;
  if (!request) return packet;
  if (!isGetter(request) || packet.to !== self) return undefined;
  // Written anew, since the radio may know a request in it that we take for an unknown field.
  const payload = toBinary(AdminMessageSchema, create(AdminMessageSchema, { payloadVariant: request }));
  return { ...packet, payloadVariant: { case: "decoded", value: { ...data, payload } } };
}
