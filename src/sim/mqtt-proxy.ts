// MQTT through the client: the radio hands it what to publish, and takes from it what the broker has sent.
import { create, toBinary } from "@bufbuild/protobuf";
import { tryDecode } from "../firmware/decode.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { type MeshPacket, PortNum, RoutingError, ServiceEnvelopeSchema, Transport } from "../firmware/protobufs.ts";
import { MQTT_ROOT } from "../firmware/write-lora.ts";
import { peerOf } from "./node-db.ts";
import { type AirPacket, bytesOnAir, type Content, MAX_HOPS, type Signal } from "./packets.ts";
import type { Router } from "./router.ts";
import type { VirtualRadio } from "./virtual-radio.ts";
import { decrypt, pkiPacketOf, wirePacket } from "./wire.ts";

const PKI_CHANNEL = "PKI";
const OK_TO_MQTT = 1;
const PRIVATE_ADDRESS = /^(10\.|192\.168\.|169\.254\.|172\.(1[6-9]|2\d|3[01])\.|127\.0\.0\.1(:|$))/;
const OVER_MQTT: Signal = { transport: Transport.TRANSPORT_MQTT, snr: 0, rssi: 0 };
const UNSENT: Signal = { transport: Transport.TRANSPORT_INTERNAL, snr: 0, rssi: 0 };

function isProxying({ device }: VirtualRadio): boolean {
  const { mqtt } = device.ram.modules;
  return mqtt.enabled && mqtt.proxyToClientEnabled;
}

/** Publishes a packet that the radio has sent or heard. `channel` is the slot that decrypts it, if any does. */
export function uplink(radio: VirtualRadio, packet: AirPacket, channel: number | undefined, signal = UNSENT): void {
  if (!isProxying(radio) || packet.viaMqtt) return;
  const { channels, modules } = radio.device.ram;
  const { root, address, encryptionEnabled } = modules.mqtt;
  const { from, to, lock, data } = packet.content;
  const isPki = lock.key === undefined;
  const slots = isPki ? channels : channels.filter(({ index }) => index === channel);
  if (!slots.some(({ settings }) => settings?.uplinkEnabled)) return;
  const hasConsent = from === radio.nodeNumber || (data.bitfield ?? 0) & OK_TO_MQTT || PRIVATE_ADDRESS.test(address);
  if (channel === undefined ? !encryptionEnabled || to === radio.nodeNumber : !hasConsent) return;

  const channelId = isPki ? PKI_CHANNEL : radio.tuner.keyring.locks[channel ?? 0]?.name;
  const gatewayId = formatNodeId(radio.nodeNumber);
  const heard = { packet, signal, channel: encryptionEnabled ? undefined : channel };
  const wire = { ...wirePacket(heard, radio.router.time.seconds()), pkiEncrypted: isPki };
  const value = toBinary(ServiceEnvelopeSchema, create(ServiceEnvelopeSchema, { packet: wire, channelId, gatewayId }));
  const topic = `${root || MQTT_ROOT}/2/e/${channelId}/${gatewayId}`;
  radio.port.send({ case: "mqttClientProxyMessage", value: { topic, payloadVariant: { case: "data", value } } });
}

/** Takes a broker's message into the mesh, if it is for a channel with `downlink_enabled`. */
export function downlink(router: Router, envelope: Uint8Array): void {
  const { radio } = router;
  const { packet, channelId, gatewayId } = tryDecode(ServiceEnvelopeSchema, envelope) ?? {};
  if (!isProxying(radio) || !packet || !gatewayId || Math.max(packet.hopLimit, packet.hopStart) > MAX_HOPS) return;
  const slot = radio.device.ram.channels.findIndex(
    ({ settings }, index) =>
      settings?.downlinkEnabled && (channelId === PKI_CHANNEL || channelId === radio.tuner.keyring.locks[index]?.name),
  );
  if (slot < 0) return;
  const { from, to, id, hopLimit, hopStart, wantAck } = packet;
  const isEcho = gatewayId === formatNodeId(radio.nodeNumber);
  // Our own packet, back from the broker, counts as an implicit acknowledgement.
  if (isEcho && from === radio.nodeNumber) router.report({ id, channel: slot }, RoutingError.NONE);
  if (isEcho || from === radio.nodeNumber || from === 0) return;

  const opened = channelId === PKI_CHANNEL ? openPki(radio, packet) : openChannel(radio, packet, slot);
  if (!opened) return;
  const { data, lock } = opened;
  const { air } = radio.station;
  const content: Content = {
    ...{ from, to, id, data, lock },
    bytes: bytesOnAir(data, lock.key === undefined),
    sightings: air.sightingsOf(from, id),
    requestSightings: data.requestId ? air.sightingsOf(to, data.requestId) : undefined,
  };
  router.receive({ content, hopLimit, hopStart, wantAck, nextHop: 0, relayNode: 0, viaMqtt: true }, OVER_MQTT, 0);
}

type Opened = Pick<Content, "data" | "lock"> | undefined;

function openPki(radio: VirtualRadio, { from, to, payloadVariant }: MeshPacket): Opened {
  const isWelcome = to === radio.nodeNumber || (peerOf(radio, from)?.user && peerOf(radio, to)?.user);
  return isWelcome && payloadVariant.case === "encrypted" ? pkiPacketOf(payloadVariant.value) : undefined;
}

function openChannel(radio: VirtualRadio, packet: MeshPacket, slot: number): Opened {
  const { locks } = radio.tuner.keyring;
  const { case: kind, value } = packet.payloadVariant;
  if (kind === "decoded") {
    const isRefused = radio.device.ram.modules.mqtt.encryptionEnabled || value.portnum === PortNum.ADMIN_APP;
    return locks[slot] && !isRefused ? { data: value, lock: locks[slot] } : undefined;
  }
  for (const lock of locks) {
    const data = value && lock?.hash === packet.channel && decrypt(lock, packet, value);
    if (data) return { data, lock };
  }
  return undefined;
}
