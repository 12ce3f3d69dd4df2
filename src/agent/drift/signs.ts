import { tryDecode } from "../../firmware/decode.ts";
import { BROADCAST } from "../../firmware/node-id.ts";
import { type MeshPacket, PortNum, TelemetrySchema } from "../../firmware/protobufs.ts";
import { dataOf } from "../hub/parcel.ts";
import { MINUTE, SECOND } from "../time.ts";

/** A node announces itself half a minute after it boots, which may be the boot of a correction. */
const SLACK_MS = 2 * MINUTE;

/** Whether a packet shows that its sender has restarted within so long. Anybody can forge one, so act on it sparingly. */
export function showsRestart(packet: MeshPacket, withinMs: number): boolean {
  const data = dataOf(packet);
  // Only the first announcement after a boot or a change of channels asks the others to answer.
  if (data?.portnum === PortNum.NODEINFO_APP)
    return packet.to === BROADCAST && data.wantResponse && withinMs > SLACK_MS;
  const variant =
    data?.portnum === PortNum.TELEMETRY_APP ? tryDecode(TelemetrySchema, data.payload)?.variant : undefined;
  const uptime = variant?.case === "deviceMetrics" ? variant.value.uptimeSeconds : undefined;
  return uptime !== undefined && uptime * SECOND + SLACK_MS < withinMs;
}
