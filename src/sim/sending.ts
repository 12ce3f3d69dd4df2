// How a radio's own packets, and those that it relays, reach its transmitter.
import { airtimeMs, RELIABLE_TRANSMISSIONS } from "../firmware/airtime.ts";
import { BROADCAST } from "../firmware/node-id.ts";
import { LogLevel, RoutingError } from "../firmware/protobufs.ts";
import { has } from "../firmware/version.ts";
import { lockFor } from "./keyring.ts";
import { uplink } from "./mqtt-proxy.ts";
import { peerOf } from "./node-db.ts";
import { type AirPacket, bytesOnAir, type Outgoing, relayByte, type Sighting, type Sightings } from "./packets.ts";
import { withPrecision } from "./position.ts";
import type { Router } from "./router.ts";

/** Results in `queueStatus` that are not routing errors, although they share numbers with some. */
const QUEUE_FULL = 32;
const TRANSMITTER_OFF = 34;

/** Sends a packet of the radio's own, again and again if it wants that. Gives the result for `queueStatus`. */
export function send(router: Router, outgoing: Outgoing): number {
  const { radio, retries } = router;
  const { to, id, wantAck, insistsOnPki } = outgoing;
  // Between a factory reset and its restart there is no channel to send on, and the firmware dies in the attempt.
  if (radio.device.flash.channels.length === 0) {
    radio.crash();
    return RoutingError.NO_CHANNEL;
  }
  // A node is spoken to on the channel on which it introduced itself.
  const channel = outgoing.channel || (insistsOnPki ? 0 : (peerOf(radio, to)?.channel ?? 0));
  const packet = { ...outgoing, channel, data: withPrecision(radio, outgoing.data, channel) };
  const sightings = radio.station.air.sightingsOf(radio.nodeNumber, id);
  const bytes = bytesOnAir(packet.data, false);
  const nextHop = nextHopTo(router, to);

  retries.extend(airtimeMs(radio.tuner.tuning.modem, bytes));
  if (wantAck || (nextHop && packet.hopLimit > 0)) {
    retries.start({
      sightings,
      bytes,
      left: wantAck ? RELIABLE_TRANSMISSIONS - 1 : 1,
      resend: (isLast) => sendOnce(router, packet, sightings, isLast ? forgetRoute(router, to) : nextHopTo(router, to)),
      giveUp: () => router.report(packet, RoutingError.MAX_RETRANSMIT),
    });
  }
  return sendOnce(router, packet, sightings, nextHop);
}

/** Encrypts anew each time, so a retransmission has the keys of its own moment. */
function sendOnce(router: Router, outgoing: Outgoing, sightings: Sightings, nextHop: number): number {
  const { radio } = router;
  const { to, id, hopLimit, wantAck } = outgoing;
  const lock = isOverDutyCycle(router, id) ? RoutingError.DUTY_CYCLE_LIMIT : lockFor(radio, outgoing);
  if (typeof lock === "number") {
    router.retries.end(sightings);
    router.report(outgoing, lock);
    return lock;
  }
  const bitfield = (radio.device.ram.config.lora.configOkToMqtt ? 1 : 0) | (outgoing.data.wantResponse ? 2 : 0);
  const data = { ...outgoing.data, bitfield };
  const bytes = bytesOnAir(data, lock.key === undefined);
  const from = radio.nodeNumber;
  const packet: AirPacket = {
    content: { from, to, id, data, lock, bytes, sightings, requestSightings: outgoing.answers },
    hopLimit,
    hopStart: hopLimit,
    wantAck: wantAck && to !== BROADCAST,
    nextHop,
    relayNode: relayByte(from),
    viaMqtt: false,
  };
  uplink(radio, packet, outgoing.channel);
  return transmit(router, packet, true);
}

/** Hands a packet to the modem. `snr` is how well a relayed one was heard. */
export function transmit(router: Router, packet: AirPacket, isReadable: boolean, snr?: number): number {
  const { station } = router.radio;
  (sightingOf(router, packet.content.sightings) ?? noteSighting(router, packet)).sentHopLimit = packet.hopLimit;
  if (station.air.medium === "udp") station.air.multicast(station, packet);
  else if (!router.mayTransmit) return station.air.medium === "lora" ? TRANSMITTER_OFF : 0;
  else if (!router.transmitter.enqueue(packet, isReadable, snr)) return QUEUE_FULL;
  return 0;
}

/** Whether the radio has used up its share of the hour. If so, it tells its client. */
export function isOverDutyCycle({ radio, ownUse }: Router, replyId: number): boolean {
  const { dutyPercent } = radio.tuner.tuning.band;
  if (dutyPercent === 100 || radio.device.ram.config.lora.overrideDutyCycle) return false;
  if (ownUse.percent() <= dutyPercent) return false;
  const message = `Duty cycle limit exceeded. You can send again in ${ownUse.periodsUntil(dutyPercent)} mins`;
  radio.port.send({ case: "clientNotification", value: { level: LogLevel.WARNING, replyId, message } });
  radio.station.traffic.dutyCycleDrops++;
  return true;
}

/** The relay to ask for, or 0 for all of them. */
export function nextHopTo({ radio }: Router, to: number): number {
  if (to === BROADCAST || !has(radio.device.build.version, "nextHopRouting")) return 0;
  const nextHop = peerOf(radio, to)?.nextHop ?? 0;
  return nextHop === relayByte(radio.nodeNumber) ? 0 : nextHop;
}

export function forgetRoute({ radio }: Router, to: number): 0 {
  const peer = peerOf(radio, to);
  if (peer?.nextHop) peer.nextHop = 0;
  return 0;
}

export function sightingOf(router: Router, sightings: Sightings): Sighting | undefined {
  const sighting = sightings[router.radio.station.index];
  return sighting?.router === router ? sighting : undefined;
}

export function noteSighting(router: Router, { content, nextHop, hopLimit }: AirPacket): Sighting {
  const sighting: Sighting = {
    router,
    nextHop,
    highestHopLimit: hopLimit,
    sentHopLimit: undefined,
    relayers: undefined,
    isMuted: false,
  };
  content.sightings[router.radio.station.index] = sighting;
  return sighting;
}
