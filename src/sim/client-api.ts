import { create } from "@bufbuild/protobuf";
import { MAX_PAYLOAD_BYTES } from "../firmware/limits.ts";
import { BROADCAST } from "../firmware/node-id.ts";
import { type MeshPacket, MeshPacketSchema, PortNum, RoutingError, type ToRadio } from "../firmware/protobufs.ts";
import { handshakeFrames } from "./handshake-frames.ts";
import { downlink } from "./mqtt-proxy.ts";
import { announce } from "./node-info.ts";
import { type Data, dataOf, MAX_HOPS, type Outgoing, queueStatus, routingData } from "./packets.ts";
import type { Router } from "./router.ts";
import { send } from "./sending.ts";
import { answerTelemetry, deviceMetricsOf, telemetryData } from "./telemetry.ts";

const HEARTBEAT_FOR_NODE_INFO = 1;
const LOCAL_QUEUE_SLOTS = 4;
const REMEMBERED_IDS = 20;
/** How long a packet waits to be handled; longer when the radio has been idle. */
const LATENCY = { busyMs: 20, idleMs: 185, idleAfterMs: 2000 };

const MIN_GAP_MS: Record<number, number> = {
  [PortNum.TEXT_MESSAGE_APP]: 2000,
  [PortNum.TRACEROUTE_APP]: 30_000,
  [PortNum.POSITION_APP]: 10_000,
  [PortNum.WAYPOINT_APP]: 10_000,
  [PortNum.ALERT_APP]: 10_000,
  [PortNum.TELEMETRY_APP]: 10_000,
};

/** What a virtual radio does with its client's packets, from one boot to the next. */
export class ClientApi {
  readonly #lastSentAt = new Map<number, number>();
  readonly #seenIds: number[] = [];
  #localQueue: Outgoing[] = [];
  #lastBusyAt: number;

  constructor(private readonly router: Router) {
    this.#lastBusyAt = router.radio.clock.now();
  }

  take({ payloadVariant: message }: ToRadio): void {
    const { router } = this;
    const { port, device } = router.radio;
    switch (message.case) {
      case "packet":
        this.#takePacket(message.value);
        break;
      case "wantConfigId":
        port.sendHandshake(handshakeFrames(device, message.value, deviceMetricsOf(router)));
        break;
      case "mqttClientProxyMessage":
        if (message.value.payloadVariant.case === "data") downlink(router, message.value.payloadVariant.value);
        break;
      case "heartbeat":
        if (message.value.nonce === HEARTBEAT_FOR_NODE_INFO) announce(router, { isUrgent: true });
        else port.send(queueStatus(0, 0, router.transmitter.length));
        break;
      case "disconnect":
        port.drop();
        break;
    }
  }

  #takePacket(sent: MeshPacket): void {
    const { radio, transmitter } = this.router;
    const data = dataOf(sent);
    if (!data || data.payload.length > MAX_PAYLOAD_BYTES + 1) return;
    const id = sent.id || radio.station.air.newPacketId();
    if (this.#seenIds.includes(id)) return;
    if (this.#seenIds.push(id) > REMEMBERED_IDS) this.#seenIds.shift();

    const now = radio.clock.now();
    const isTooSoon =
      now - (this.#lastSentAt.get(data.portnum) ?? Number.NEGATIVE_INFINITY) < (MIN_GAP_MS[data.portnum] ?? 0);
    if (!isTooSoon) this.#lastSentAt.set(data.portnum, now);
    radio.port.sendFirst(() => {
      const result = isTooSoon ? 0 : this.#route({ ...sent, id }, data);
      return queueStatus(id, result, transmitter.length);
    });
  }

  /** Gives the client a packet from its own radio that answers `request`. */
  answer({ id, channel, insistsOnPki }: Pick<Outgoing, "id" | "channel" | "insistsOnPki">, data: Data): void {
    const { radio, transmitter } = this.router;
    const header = { to: radio.nodeNumber, id: radio.station.air.newPacketId(), channel, pkiEncrypted: insistsOnPki };
    radio.port.send(queueStatus(header.id, 0, transmitter.length));
    this.#give(header, { ...data, requestId: id });
  }

  /** Gives the client, if there is one, the radio's battery and channel figures. They do not go on the air. */
  showFigures(): void {
    const { port, station } = this.router.radio;
    if (port.client) this.#give({ to: BROADCAST, id: station.air.newPacketId() }, telemetryData(this.router));
  }

  #give(header: Pick<MeshPacket, "to" | "id">, value: Data): void {
    const { radio, time } = this.router;
    const packet = { ...header, from: radio.nodeNumber, rxTime: time.seconds() };
    const make = (): MeshPacket => create(MeshPacketSchema, { ...packet, payloadVariant: { case: "decoded", value } });
    radio.port.sendPacket(value.portnum, make);
  }

  #route({ to, id, channel, publicKey, pkiEncrypted, ...sent }: MeshPacket, data: Data): number {
    const { router } = this;
    const { nodeNumber, station } = router.radio;
    const wantAck = sent.wantAck || (data.portnum === PortNum.TRACEROUTE_APP && to !== BROADCAST);
    // Without want_ack, a hop limit that is left out means neighbours only.
    const hopLimit = Math.min(sent.hopLimit, MAX_HOPS) || (wantAck ? router.hopLimit : 0);
    const answers = data.requestId ? station.air.sightingsOf(to, data.requestId) : undefined;
    const packet = { to, id, channel, hopLimit, wantAck, data, insistsOnPki: pkiEncrypted, publicKey, answers };
    if (to === nodeNumber) {
      this.#enqueue(packet);
      return 0;
    }
    // The radio hears its own broadcast, and none of its modules takes an admin request in one.
    if (to === BROADCAST && data.portnum === PortNum.ADMIN_APP && data.wantResponse) {
      router.report(packet, RoutingError.NO_RESPONSE);
    }
    return send(router, packet);
  }

  /** Of packets that arrive together, only the last four are handled. The rest vanish without a word. */
  #enqueue(packet: Outgoing): void {
    const { radio } = this.router;
    if (this.#localQueue.length === 0) {
      const isIdle = radio.clock.now() - this.#lastBusyAt >= LATENCY.idleAfterMs;
      radio.later(isIdle ? LATENCY.idleMs : LATENCY.busyMs, () => this.#drain());
    }
    this.#localQueue = [...this.#localQueue, packet].slice(-LOCAL_QUEUE_SLOTS);
  }

  #drain(): void {
    const { radio } = this.router;
    this.#lastBusyAt = radio.clock.now();
    for (const packet of this.#localQueue.splice(0)) {
      if (!radio.isUp) return;
      for (const reply of this.#repliesTo(packet)) this.answer(packet, reply);
    }
  }

  #repliesTo({ data, wantAck }: Outgoing): Data[] {
    if (data.portnum === PortNum.ADMIN_APP) return this.router.admin.handle(data, wantAck);
    const figures = data.portnum === PortNum.TELEMETRY_APP && data.wantResponse && answerTelemetry(this.router, data);
    if (figures) return [figures];
    return wantAck ? [routingData(RoutingError.NONE)] : [];
  }
}
