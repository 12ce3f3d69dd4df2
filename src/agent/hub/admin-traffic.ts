import { tryDecode } from "../../firmware/decode.ts";
import { AdminMessageSchema, type AdminRequest, type MeshPacket, PortNum } from "../../firmware/protobufs.ts";
import { dataOf } from "./parcel.ts";

/** The request in an admin packet, with no case when it is newer than ours or damaged. Nothing for another packet. */
export function adminRequestIn(packet: MeshPacket): AdminRequest | undefined {
  const data = dataOf(packet);
  if (data?.portnum !== PortNum.ADMIN_APP) return undefined;
  return tryDecode(AdminMessageSchema, data.payload)?.payloadVariant ?? { case: undefined };
}

export function isGetter(request: AdminRequest): boolean {
  return /^get\w+Request$/.test(request.case ?? "");
}
