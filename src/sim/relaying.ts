// Who sends a packet on. A packet floods until an answer has shown the way; from then on it names its next relay.
import { BROADCAST } from "../firmware/node-id.ts";
import { PortNum, RebroadcastMode, Role, Transport } from "../firmware/protobufs.ts";
import { peerOf } from "./node-db.ts";
import { type AirPacket, type Content, type Heard, hopsTaken, relayByte, type Sightings } from "./packets.ts";
import type { Router } from "./router.ts";
import { forgetRoute, isOverDutyCycle, nextHopTo, sightingOf, transmit } from "./sending.ts";
import type { VirtualRadio } from "./virtual-radio.ts";

const CORE_PORTS = [
  PortNum.TEXT_MESSAGE_APP,
  PortNum.TEXT_MESSAGE_COMPRESSED_APP,
  PortNum.POSITION_APP,
  PortNum.NODEINFO_APP,
  PortNum.ROUTING_APP,
  PortNum.TELEMETRY_APP,
  PortNum.ADMIN_APP,
  PortNum.ALERT_APP,
  PortNum.KEY_VERIFICATION_APP,
  PortNum.WAYPOINT_APP,
  PortNum.STORE_FORWARD_APP,
  PortNum.TRACEROUTE_APP,
  PortNum.STORE_FORWARD_PLUSPLUS_APP,
];

export function isBackbone(role: Role | undefined): boolean {
  return role === Role.ROUTER || role === Role.ROUTER_LATE || role === Role.CLIENT_BASE;
}

/** Whether the radio has any use for a packet that it has decrypted. */
export function takesPort({ device: { ram } }: VirtualRadio, portnum: number): boolean {
  if (portnum === PortNum.NEIGHBORINFO_APP && !ram.modules.neighborInfo.enabled) return false;
  return ram.config.device.rebroadcastMode !== RebroadcastMode.CORE_PORTNUMS_ONLY || CORE_PORTS.includes(portnum);
}

/** Whether the radio acknowledges, relays and shows a packet. */
export function routes(radio: VirtualRadio, { packet, channel }: Heard): boolean {
  const { from, to, lock } = packet.content;
  const { config, owner } = radio.device.ram;
  const mode = config.device.rebroadcastMode;
  if (channel === undefined && (mode === RebroadcastMode.LOCAL_ONLY || mode === RebroadcastMode.KNOWN_ONLY)) {
    // What may be PKI passes, if the radio knows either end.
    const knowsEnd = to === radio.nodeNumber || peerOf(radio, from)?.user || peerOf(radio, to)?.user;
    return lock.hash === 0 && to !== BROADCAST && Boolean(knowsEnd);
  }
  return !owner.isLicensed || [from, to].every((end) => peerOf(radio, end)?.user?.isLicensed !== false);
}

/** Sends a packet on, if that is this radio's job. Gives whether it is. */
export function relay(router: Router, { packet, signal, channel }: Heard): boolean {
  const { radio } = router;
  const { content, hopStart, wantAck, viaMqtt } = packet;
  const { role, rebroadcastMode } = radio.device.ram.config.device;
  const relayNode = relayByte(radio.nodeNumber);
  if (content.to === radio.nodeNumber || content.from === radio.nodeNumber || packet.hopLimit === 0) return false;
  if (role === Role.CLIENT_MUTE || rebroadcastMode === RebroadcastMode.NONE) return false;
  if (packet.nextHop !== 0 && packet.nextHop !== relayNode) return false;

  const hopLimit = packet.hopLimit - (isFreeHop(radio, packet) ? 0 : 1);
  const sendTo = (nextHop: number): void => {
    if (isOverDutyCycle(router, content.id)) return;
    const copy = { content, hopLimit, hopStart, wantAck, nextHop, relayNode, viaMqtt };
    transmit(
      router,
      copy,
      channel !== undefined,
      signal.transport === Transport.TRANSPORT_LORA ? signal.snr : undefined,
    );
  };
  const nextHop = packet.nextHop && nextHopTo(router, content.to);
  if (nextHop && (hopLimit > 0 || wantAck)) {
    const resend = (): void => sendTo(forgetRoute(router, content.to));
    router.retries.start({ sightings: content.sightings, bytes: content.bytes, left: 1, resend });
  }
  sendTo(nextHop);
  return true;
}

/** A hop between two backbone nodes is not counted, if the second has the first as a favourite. */
function isFreeHop({ device: { ram } }: VirtualRadio, packet: AirPacket): boolean {
  if (hopsTaken(packet) === 0 || !isBackbone(ram.config.device.role)) return false;
  return ram.peers.some(
    (peer) => peer.isFavorite && isBackbone(peer.user?.role) && relayByte(peer.num) === packet.relayNode,
  );
}

/** Another relay was heard first. Most radios then keep quiet; a router goes on, and a late router goes last. */
export function giveWay(router: Router, { from, to, sightings }: Content): void {
  const { radio, transmitter } = router;
  if (transmitter.length === 0) return;
  const { role } = radio.device.ram.config.device;
  const servesFavourite =
    role === Role.CLIENT_BASE && (peerOf(radio, from)?.isFavorite || peerOf(radio, to)?.isFavorite);
  if (role === Role.ROUTER_LATE || servesFavourite) transmitter.postpone(sightings);
  else if (role !== Role.ROUTER) withdraw(router, sightings);
}

/** An answer shows which relay leads to its sender, and that its request needs no more relaying. */
export function learnFromAnswer(router: Router, packet: AirPacket, request: Sightings): void {
  const { radio } = router;
  const { sentHopLimit, relayers } = sightingOf(router, request) ?? {};
  const leadsThere = relayers ? relayers.includes(packet.relayNode) : hopsTaken(packet) === 0;
  const peer = sentHopLimit !== undefined && leadsThere && peerOf(radio, packet.content.from);
  if (peer) peer.nextHop = packet.relayNode;
  if (packet.content.to !== radio.nodeNumber) withdraw(router, request);
  router.retries.end(request);
}

function withdraw(router: Router, sightings: Sightings): void {
  const sighting = router.transmitter.withdraw(sightings) && sightingOf(router, sightings);
  if (sighting) sighting.sentHopLimit = undefined;
}
