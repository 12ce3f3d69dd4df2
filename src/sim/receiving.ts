// What a radio does with a packet from the air: drop it, know it for a duplicate, or act, acknowledge and relay.
import { BROADCAST, formatNodeId } from "../firmware/node-id.ts";
import { LogLevel, PortNum, RoutingError, Transport } from "../firmware/protobufs.ts";
import { acknowledge, acknowledgeRepeat, refuse, reply } from "./answering.ts";
import { unlock } from "./keyring.ts";
import { runModules } from "./modules.ts";
import { uplink } from "./mqtt-proxy.ts";
import { noteHeard } from "./node-db.ts";
import { greet, offerKey } from "./node-info.ts";
import { type AirPacket, asksForKey, type Heard, hopsTaken, relayByte, type Sighting, type Signal } from "./packets.ts";
import { giveWay, learnFromAnswer, relay, routes, takesPort } from "./relaying.ts";
import type { Router } from "./router.ts";
import { noteSighting, sightingOf } from "./sending.ts";
import { withHop } from "./traceroute.ts";
import type { VirtualRadio } from "./virtual-radio.ts";
import { showToClient } from "./wire.ts";

export function receive(router: Router, packet: AirPacket, signal: Signal, airtimeMs: number): void {
  const { radio, retries } = router;
  const { content } = packet;
  if (ignores(radio, packet)) return;
  // To hear a relay send our packet on is the implicit acknowledgement. It says nothing of the destination.
  if (content.from === radio.nodeNumber && retries.end(content.sightings)) {
    router.report({ id: content.id, channel: unlock(radio, content) ?? 0 }, RoutingError.NONE);
  }
  retries.extend(airtimeMs);
  const sighting = sightingOf(router, content.sightings);
  if (sighting) receiveAgain(router, packet, signal, sighting);
  else receiveFirst(router, open(radio, packet, signal), noteSighting(router, packet));
}

function ignores(radio: VirtualRadio, { content: { from }, viaMqtt }: AirPacket): boolean {
  const { ignoreIncoming, ignoreMqtt } = radio.device.ram.config.lora;
  return (
    from === BROADCAST || (viaMqtt && ignoreMqtt) || ignoreIncoming.includes(from) || radio.tuner.ignored.includes(from)
  );
}

function open(radio: VirtualRadio, packet: AirPacket, signal: Signal): Heard {
  const channel = unlock(radio, packet.content);
  const isTrace = channel !== undefined && packet.content.data.portnum === PortNum.TRACEROUTE_APP;
  return { packet: isTrace ? withHop(radio, packet, signal) : packet, signal, channel };
}

function receiveFirst(router: Router, heard: Heard, sighting: Sighting): void {
  const { radio } = router;
  const { packet, channel } = heard;
  const { from, to, id, data, requestSightings } = packet.content;
  const isReadable = channel !== undefined;
  const isForUs = to === radio.nodeNumber;
  if (isReadable && !takesPort(radio, data.portnum)) return;
  if (radio.isLogging) {
    const what = isReadable ? (PortNum[data.portnum] ?? `port ${data.portnum}`) : "an encrypted packet";
    radio.log(LogLevel.DEBUG, "Router", `Received ${what} from ${formatNodeId(from)}, id ${id}`);
  }

  const handling = isReadable && from !== radio.nodeNumber ? runModules(router, heard, sighting) : undefined;
  if (!router.isRunning) return;
  const wantsReply = isReadable && data.wantResponse && (isForUs || to === BROADCAST) && !sighting.isMuted;
  if (!handling?.isDiscarded && routes(radio, heard)) {
    // A reply stands for the acknowledgement, even one that then fails to be sent.
    if (isForUs && !sighting.isMuted && !(wantsReply && handling?.reply)) acknowledge(router, heard);
    if (isForUs && isReadable && asksForKey(data)) offerKey(router, from, channel);
    if (isReadable && requestSightings && to !== BROADCAST) learnFromAnswer(router, packet, requestSightings);
    relay(router, heard);
    if (isForUs || to === BROADCAST) show(router, heard);
  }
  if (wantsReply && handling?.reply) reply(router, heard, handling.reply, handling.insistsOnPki);
  else if (wantsReply && !handling?.isSilent) refuse(router, heard, RoutingError.NO_RESPONSE);
  if (from !== radio.nodeNumber) uplink(radio, packet, channel, heard.signal);
}

function show(router: Router, heard: Heard): void {
  const { radio } = router;
  const isFromPeer = heard.channel !== undefined && heard.packet.content.from !== radio.nodeNumber;
  if (isFromPeer && !noteHeard(radio, heard).user) greet(router, heard);
  showToClient(router, heard);
}

function receiveAgain(router: Router, packet: AirPacket, signal: Signal, sighting: Sighting): void {
  const { radio, transmitter } = router;
  const { content, hopLimit, relayNode } = packet;
  const { sentHopLimit, highestHopLimit } = sighting;
  const isOverLora = signal.transport === Transport.TRANSPORT_LORA;
  if (hopLimit === sentHopLimit || hopLimit + 1 === sentHopLimit) {
    const isOwnEcho = relayNode === relayByte(radio.nodeNumber);
    if (!isOwnEcho) sighting.relayers = [...(sighting.relayers ?? []), relayNode];
  }
  sighting.highestHopLimit = Math.max(highestHopLimit, hopLimit);
  // A copy with more hops left takes the place of the one that is waiting.
  if (hopLimit > highestHopLimit && transmitter.withdraw(content.sightings, hopLimit)) {
    relay(router, open(radio, packet, signal));
    return;
  }
  if (isOverLora && content.to !== BROADCAST) router.retries.end(content.sightings);

  const wasAsked = sighting.nextHop === relayByte(radio.nodeNumber);
  // The sender tries again, so it has missed the acknowledgement. The packet is not carried out twice.
  if (packet.hopStart > 0 && hopsTaken(packet) === 0) {
    if (transmitter.holds(content.sightings)) return;
    const heard = open(radio, packet, signal);
    const owesAck = content.to === radio.nodeNumber && packet.wantAck && !sighting.isMuted;
    if (!relay(router, heard) && owesAck) acknowledgeRepeat(router, heard);
  } else if (isOverLora && !wasAsked) giveWay(router, content);
}
