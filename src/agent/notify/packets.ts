import { BROADCAST, formatNodeId } from "../../firmware/node-id.ts";
import type { PacketFilter } from "../../manifest/agents-config.ts";
import type { Heard } from "../history/decode.ts";
import type { History } from "../history/history.ts";
import { addresseeOf } from "../history/messages.ts";

/** Whether a packet from another node is one that this filter asks for. */
export function passes({ from, ports }: PacketFilter, { packet, data }: Heard): boolean {
  return (
    (from.length === 0 || from.includes(packet.from)) &&
    data !== undefined &&
    (ports === "all" || ports.includes(data.portnum))
  );
}

/** `FROM->TO: text`, by long names where they are known. A packet with no text is described. */
export function lineOf({ nodes }: History, { packet, app, text, position, gauges }: Heard): string {
  const nameOf = (node: number): string =>
    node === BROADCAST ? "all" : nodes.record(node)?.long?.trim() || formatNodeId(node);
  const place = position && ` ${position.latitude.toFixed(5)},${position.longitude.toFixed(5)}`;
  const charge = typeof gauges?.batteryLevel === "number" ? ` battery ${Math.min(gauges.batteryLevel, 100)}%` : "";
  return `${nameOf(packet.from)}->${nameOf(packet.to)}: ${text?.trim() ?? `${app}${place ?? charge}`}`;
}

/** A packet as a webhook gets it, under the names that `/api/messages` uses. */
export function packetJson({ nodes }: History, heard: Heard, channelName: string | undefined): object {
  const { packet, data, app, time, snr, rssi, hops, text = null, position = null, gauges = null } = heard;
  const [from, to] = [nodes.record(packet.from), nodes.record(packet.to)];
  return {
    rxTime: time,
    packetId: packet.id,
    fromId: formatNodeId(packet.from),
    fromShort: from?.short ?? null,
    fromLong: from?.long ?? null,
    toId: addresseeOf(packet.to),
    toShort: to?.short ?? null,
    toLong: to?.long ?? null,
    channel: packet.channel,
    channelName: channelName ?? null,
    snr,
    rssi,
    hops,
    pki: packet.pkiEncrypted,
    viaMqtt: packet.viaMqtt,
    portnum: data?.portnum,
    app,
    text,
    position,
    gauges,
    payload_b64: Buffer.from(data?.payload ?? []).toString("base64"),
  };
}
