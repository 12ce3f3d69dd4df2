import { MAX_PAYLOAD_BYTES } from "../firmware/limits.ts";
import { BROADCAST } from "../firmware/node-id.ts";
import { ChannelRole, type MeshPacket, PortNum, RoutingError } from "../firmware/protobufs.ts";
import { AdminModule } from "./admin-module.ts";
import { type Data, dataOf, queueStatus, randomPacketId, routingReply } from "./packets.ts";
import type { VirtualRadio } from "./virtual-radio.ts";

const LOCAL_QUEUE_SLOTS = 4;
const REMEMBERED_IDS = 20;
/** How long a packet waits to be handled; longer when the radio has been idle. */
const LATENCY = { busyMs: 20, idleMs: 185, idleAfterMs: 2000 };
const RETRANSMISSIONS_MS = 21_000;
const MAX_CHANNEL_PAYLOAD = 232;
const MAX_PKI_PAYLOAD = 220;

const MIN_GAP_MS: Record<number, number> = {
  [PortNum.TEXT_MESSAGE_APP]: 2000,
  [PortNum.TRACEROUTE_APP]: 30_000,
  [PortNum.POSITION_APP]: 10_000,
  [PortNum.WAYPOINT_APP]: 10_000,
  [PortNum.ALERT_APP]: 10_000,
  [PortNum.TELEMETRY_APP]: 10_000,
};
const NEVER_PKI = [PortNum.TRACEROUTE_APP, PortNum.NODEINFO_APP, PortNum.ROUTING_APP, PortNum.POSITION_APP];

/** What a virtual radio does with its client's packets, from one boot to the next. Nobody is in range. */
export class Router {
  readonly #admin: AdminModule;
  readonly #lastSentAt = new Map<number, number>();
  #seenIds: number[] = [];
  #localQueue: MeshPacket[] = [];
  #lastBusyAt: number;

  constructor(private readonly radio: VirtualRadio) {
    this.#admin = new AdminModule(radio);
    this.#lastBusyAt = radio.clock.now();
  }

  fromClient(sent: MeshPacket): void {
    const { radio } = this;
    const data = dataOf(sent);
    if (!data || data.payload.length > MAX_PAYLOAD_BYTES + 1) return;
    const packet = { ...sent, from: 0, id: sent.id || randomPacketId() };
    if (this.#seenIds.includes(packet.id)) return;
    this.#seenIds = [packet.id, ...this.#seenIds.slice(0, REMEMBERED_IDS - 1)];

    const now = radio.clock.now();
    const isTooSoon =
      now - (this.#lastSentAt.get(data.portnum) ?? Number.NEGATIVE_INFINITY) < (MIN_GAP_MS[data.portnum] ?? 0);
    const error = isTooSoon || packet.to === radio.nodeNumber ? RoutingError.NONE : this.#obstacleTo(packet, data);
    radio.port.send(queueStatus(packet.id, error));
    if (isTooSoon) return;
    this.#lastSentAt.set(data.portnum, now);

    if (packet.to === radio.nodeNumber) this.#enqueue(packet);
    else if (error) this.#answer(packet, error);
    else this.#transmit(packet, data);
  }

  #obstacleTo({ to, channel }: MeshPacket, { portnum, payload }: Data): RoutingError {
    const { channels, peers, config, owner } = this.radio.device.ram;
    if ((channels[channel]?.role ?? ChannelRole.DISABLED) === ChannelRole.DISABLED) return RoutingError.NO_CHANNEL;
    const hasKeys = config.security.privateKey.length > 0 && !owner.isLicensed;
    const usesPki = hasKeys && to !== BROADCAST && to !== 0 && !NEVER_PKI.includes(portnum);
    if (payload.length > (usesPki ? MAX_PKI_PAYLOAD : MAX_CHANNEL_PAYLOAD)) return RoutingError.TOO_LARGE;
    const isKnown = peers.some(({ num, user }) => num === to && user?.publicKey.length);
    return usesPki && !isKnown ? RoutingError.PKI_SEND_FAIL_PUBLIC_KEY : RoutingError.NONE;
  }

  #transmit(packet: MeshPacket, data: Data): void {
    // The radio hears its own broadcast, and none of its modules takes an admin request in one.
    if (packet.to === BROADCAST && data.portnum === PortNum.ADMIN_APP && data.wantResponse) {
      this.#answer(packet, RoutingError.NO_RESPONSE);
    }
    if (packet.wantAck) this.radio.later(RETRANSMISSIONS_MS, () => this.#answer(packet, RoutingError.MAX_RETRANSMIT));
  }

  /** Of packets that arrive together, only the last four are handled. The rest vanish without a word. */
  #enqueue(packet: MeshPacket): void {
    const { radio } = this;
    if (this.#localQueue.length === 0) {
      const isIdle = radio.clock.now() - this.#lastBusyAt >= LATENCY.idleAfterMs;
      radio.later(isIdle ? LATENCY.idleMs : LATENCY.busyMs, () => this.#drain());
    }
    this.#localQueue = [...this.#localQueue, packet].slice(-LOCAL_QUEUE_SLOTS);
  }

  #drain(): void {
    const { radio } = this;
    this.#lastBusyAt = radio.clock.now();
    for (const packet of this.#localQueue.splice(0)) {
      const data = dataOf(packet);
      if (!radio.isUp) return;
      if (data?.portnum === PortNum.ADMIN_APP) {
        for (const reply of this.#admin.handle(packet, data)) this.#toClient(reply);
      } else if (packet.wantAck) this.#answer(packet, RoutingError.NONE);
    }
  }

  #answer(packet: MeshPacket, error: RoutingError): void {
    this.#toClient(routingReply(packet, this.radio.nodeNumber, error));
  }

  #toClient(reply: MeshPacket): void {
    this.radio.port.send(queueStatus(reply.id));
    this.radio.port.send({ case: "packet", value: reply });
  }
}
