import { toBinary } from "@bufbuild/protobuf";
import { tryDecode } from "../firmware/decode.ts";
import { BROADCAST } from "../firmware/node-id.ts";
import { RouteDiscoverySchema } from "../firmware/protobufs.ts";
import { type AirPacket, bytesOnAir, hopsTaken, type Signal } from "./packets.ts";
import type { VirtualRadio } from "./virtual-radio.ts";

const MAX_ENTRIES = 8;
const UNKNOWN_SNR = -128;

/** A traceroute with this radio's hop written in, after a placeholder for each relay that could not read it. */
export function withHop(radio: VirtualRadio, packet: AirPacket, { snr }: Signal): AirPacket {
  const { content } = packet;
  const trace = tryDecode(RouteDiscoverySchema, content.data.payload);
  if (!trace) return packet;
  const [route, snrs] = content.data.requestId ? [trace.routeBack, trace.snrBack] : [trace.route, trace.snrTowards];
  while (route.length < hopsTaken(packet)) route.push(BROADCAST);
  while (snrs.length < route.length) snrs.push(UNKNOWN_SNR);
  snrs.push(Math.trunc(snr * 4));
  if (content.to !== radio.nodeNumber) route.push(radio.nodeNumber);
  for (const list of [route, snrs]) list.splice(MAX_ENTRIES);
  const data = { ...content.data, payload: toBinary(RouteDiscoverySchema, trace) };
  return { ...packet, content: { ...content, data, bytes: bytesOnAir(data, false) } };
}
