import type { Modem } from "./modem.ts";

/** The most that one LoRa packet holds, header included. */
export const MAX_PACKET_BYTES = 255;
/** How often a packet with `want_ack` is sent before the radio reports MAX_RETRANSMIT. */
export const RELIABLE_TRANSMISSIONS = 3;
/** The least and the most exponent of the contention window, which is counted in slots. */
export const CONTENTION = { least: 3, most: 8 } as const;

const HEADER_BYTES = 16;
const PKI_BYTES = 12;
const PROCESSING_MS = 4500;

/** What a packet carries besides its payload. */
export interface Wrapping {
  /** Encrypted for one node, as admin messages and direct texts are. */
  pki?: boolean;
  portnum?: number;
  wantResponse?: boolean;
  /** How many of `request_id`, `reply_id`, `emoji`, `source` and `dest` are set. A reply has one. */
  ids?: number;
}

/** The size on the air of a packet with this much payload. */
export function packetBytes(payloadBytes: number, { pki, portnum = 1, wantResponse, ids = 0 }: Wrapping = {}): number {
  const tagged = (value: number): number => (value < 128 ? 2 : 3);
  const payload = payloadBytes > 0 ? tagged(payloadBytes) + payloadBytes : 0;
  const flags = wantResponse ? 4 : 2;
  return HEADER_BYTES + tagged(portnum) + payload + flags + 5 * ids + (pki ? PKI_BYTES : 0);
}

const symbolMs = ({ spreadFactor, bandwidthKhz }: Modem): number => 2 ** spreadFactor / bandwidthKhz;
// Only the 2.4 GHz chips have these widths.
const isWideBand = ({ bandwidthKhz }: Modem): boolean => bandwidthKhz % 203.125 === 0;

/** How long one transmission of `bytes` lasts: Semtech's formula, with an explicit header and a checksum. */
export function airtimeMs(modem: Modem, bytes: number): number {
  const { spreadFactor, codingRate } = modem;
  const symbol = symbolMs(modem);
  const bitsPerBlock = 4 * (spreadFactor - (symbol >= 16 ? 2 : 0));
  const blocks = Math.max(0, Math.ceil((8 * bytes - 4 * spreadFactor + 44) / bitsPerBlock));
  const preamble = (isWideBand(modem) ? 12 : 16) + 4.25;
  return Math.floor((preamble + 8 + blocks * codingRate) * symbol);
}

/** The unit in which radios wait for their turn: the time to sense a carrier and turn to sending. */
export function slotMs(modem: Modem): number {
  return Math.floor((isWideBand(modem) ? 4 : 2.5) * symbolMs(modem) + 7.6);
}

/** The exponent of the window in which a radio sends its own packets, which widens as the channel fills. */
export function contentionAt(channelPercent: number): number {
  const { least, most } = CONTENTION;
  return least + Math.floor((Math.min(channelPercent, 100) * (most - least)) / 100);
}

/** How long a radio waits for an acknowledgement before it sends a packet of `bytes` again. */
export function retransmissionMs(modem: Modem, bytes: number, channelPercent = 0): number {
  const { least, most } = CONTENTION;
  const slots = 2 ** contentionAt(channelPercent) + 2 * most + 2 ** Math.floor((least + most) / 2);
  return 2 * airtimeMs(modem, bytes) + slots * slotMs(modem) + PROCESSING_MS;
}

/** The weakest signal that a modem can decode, in dB of SNR. A faster preset needs a stronger one. */
export function snrFloor({ spreadFactor }: Modem): number {
  return 10 - 2.5 * spreadFactor;
}
