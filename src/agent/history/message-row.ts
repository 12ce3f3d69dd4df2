import type { Live } from "../../firmware/live.ts";
import { modemOf } from "../../firmware/modem.ts";
import { BROADCAST, formatNodeId } from "../../firmware/node-id.ts";
import { ChannelRole, PortNum } from "../../firmware/protobufs.ts";
import type { Heard } from "./decode.ts";
import type { MessageRow } from "./messages.ts";

/** What phones call a slot of this radio, or nothing when it is disabled. */
export function channelLabel(live: Live | undefined, index: number): string | undefined {
  const channel = live?.settings.channels[index];
  if (!live || !channel || channel.role === ChannelRole.DISABLED) return undefined;
  return channel.settings?.name || modemOf(live.settings.config.lora, live.build.version).name;
}

/** A text message as it is stored, or nothing for any other packet. The gateway's own count as sent. */
export function rowOf(heard: Heard, live: Live | undefined): MessageRow | undefined {
  const { packet, data, text = "", time, snr, rssi, hops } = heard;
  if (data?.portnum !== PortNum.TEXT_MESSAGE_APP) return undefined;
  const isOwn = packet.from === live?.build.nodeNumber;
  const conversation =
    packet.to === BROADCAST ? `channel:${packet.channel}` : formatNodeId(isOwn ? packet.to : packet.from);
  return {
    rxTime: time,
    packetId: packet.id,
    conversation,
    sender: packet.from,
    receiver: packet.to,
    channel: packet.channel,
    channelName: channelLabel(live, packet.channel) ?? null,
    text,
    payload: Buffer.from(text).equals(data.payload) ? null : data.payload,
    snr,
    rssi,
    hopLimit: isOwn ? null : packet.hopLimit,
    hops: isOwn ? null : hops,
    pki: packet.pkiEncrypted,
    viaMqtt: packet.viaMqtt,
    replyId: data.replyId || null,
    reaction: data.emoji !== 0,
    requestId: data.requestId || null,
    wantResponse: data.wantResponse,
    delivery: isOwn ? "sent" : null,
    settled: true,
    error: null,
    origin: isOwn ? "radio" : null,
  };
}
