// The acknowledgements and replies that a radio sends to another.
import { PortNum, RoutingError } from "../firmware/protobufs.ts";
import { peerOf } from "./node-db.ts";
import { type Data, type Heard, hopsTaken, MAX_HOPS, relayByte, routingData } from "./packets.ts";
import type { Router } from "./router.ts";
import { send } from "./sending.ts";

interface Manner {
  hopLimit?: number;
  channel?: number;
  wantAck?: boolean;
  insistsOnPki?: boolean;
}

/** A module's reply, which wants an acknowledgement if the request did. */
export function reply(router: Router, request: Heard, data: Data, insistsOnPki = false): void {
  answer(router, request, data, { wantAck: request.packet.wantAck, insistsOnPki });
}

export function refuse(router: Router, request: Heard, error: RoutingError): void {
  answer(router, request, routingData(error), {});
}

/** Says that a packet for this radio has arrived, whatever became of it. It goes on a channel, never by PKI. */
export function acknowledge(router: Router, heard: Heard): void {
  const { radio } = router;
  const { packet, channel } = heard;
  const { from, lock, data } = packet.content;
  const success = (manner: Manner): void => answer(router, heard, routingData(RoutingError.NONE), manner);
  if (!packet.wantAck) {
    // A relay that named us would otherwise send it again.
    if (packet.nextHop === relayByte(radio.nodeNumber) && packet.hopLimit > 0) success({ hopLimit: 0 });
  } else if (channel === undefined) {
    const lacksKey = lock.hash === 0 && !peerOf(radio, from)?.user?.publicKey.length;
    const error = lacksKey ? RoutingError.PKI_UNKNOWN_PUBKEY : RoutingError.NO_CHANNEL;
    answer(router, heard, routingData(error), { channel: radio.tuner.keyring.primary });
  } else if (data.portnum === PortNum.TEXT_MESSAGE_APP) success({ wantAck: true });
  else if (!data.requestId && !data.replyId) success({});
  else if (hopsTaken(packet) === 0 || packet.nextHop !== 0) success({ hopLimit: 0 });
}

/** A neighbour that repeats a packet is told NONE, even if the first copy was refused or could not be decrypted. */
export function acknowledgeRepeat(router: Router, heard: Heard): void {
  answer(router, heard, routingData(RoutingError.NONE), { hopLimit: 0 });
}

function answer(router: Router, { packet, channel }: Heard, data: Data, manner: Manner): void {
  const { station, device } = router.radio;
  const { content, hopStart } = packet;
  const configured = device.ram.config.lora.hopLimit;
  const taken = hopsTaken(packet);
  // As many hops as the request took, and two to spare where the setting allows.
  const enough = taken > configured ? taken : hopStart === 0 ? 0 : Math.min(taken + 2, configured, MAX_HOPS);
  send(router, {
    to: content.from,
    id: station.air.newPacketId(),
    // Of a packet that it could not decrypt, the firmware takes the channel's hash for a slot.
    channel: manner.channel ?? channel ?? content.lock.hash,
    hopLimit: manner.hopLimit ?? enough,
    wantAck: manner.wantAck ?? false,
    data: { ...data, requestId: content.id },
    insistsOnPki: manner.insistsOnPki,
    answers: content.sightings,
  });
}
