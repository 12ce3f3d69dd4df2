import { create } from "@bufbuild/protobuf";
import type { Live } from "../../firmware/live.ts";
import {
  type AdminRequest,
  type MeshPacket,
  MeshPacketSchema,
  type MqttClientProxyMessage,
  type NodeInfo,
  PortNum,
  RoutingError,
} from "../../firmware/protobufs.ts";
import type { Dial } from "../../link/link.ts";
import { Admin } from "../../radio/admin.ts";
import { newPacketId, Session } from "../../radio/session.ts";
import type { Address } from "../../support/address.ts";
import { within } from "../../support/clock.ts";
import { type ErrorCode, FleetError } from "../../support/errors.ts";
import type { Events } from "../events.ts";
import type { Logger } from "../log.ts";
import { dateOf, SECOND } from "../time.ts";
import { Clients } from "./clients.ts";
import { directLink } from "./direct-link.ts";
import { Handshakes } from "./handshakes.ts";
import type { Client, Hub, LinkState, PacketInit, Request, Seat } from "./hub.ts";
import { type Gateway, Keeper, type KeeperListener, type KeeperOptions } from "./keeper.ts";
import { NodeCache } from "./node-cache.ts";
import { dataOf, type Parcel, parcelOf, queueStatusFor, refusalOf } from "./parcel.ts";
import { keepPulse } from "./pulse.ts";
import { answeredIdOf } from "./routes.ts";
import { SendQueue } from "./send-queue.ts";
import { Sender } from "./sender.ts";

export interface HubOptions extends KeeperOptions, Pick<KeeperListener, "onChange" | "onGiveUp"> {
  events: Events;
  log: Logger;
  maxNodes(): number;
}

const AGENT = { name: "agent", isDirect: true };
const REASONS: Partial<Record<ErrorCode, RoutingError>> = {
  usage: RoutingError.TOO_LARGE,
  refused: RoutingError.RATE_LIMIT_EXCEEDED,
};
const HEARTBEAT_FOR_NODE_INFO = 1;

/** The hub: it joins the keeper of the link, the cache and the queue to the clients. */
export class SharedLink implements Hub {
  readonly #clients = new Clients();
  readonly #cache: NodeCache;
  readonly #queue: SendQueue;
  readonly #keeper: Keeper;
  readonly #handshakes: Handshakes;
  readonly #sender: Sender;
  #onUplink: ((message: MqttClientProxyMessage) => void) | undefined;
  #stopPulse: (() => void) | undefined;

  constructor(
    gateway: Gateway,
    private readonly options: HubOptions,
  ) {
    const { clock, events, onChange, onGiveUp } = options;
    const clients = this.#clients;
    this.#cache = new NodeCache(options.maxNodes);
    this.#queue = new SendQueue(clock);
    this.#keeper = new Keeper(gateway, options, {
      onChange,
      onGiveUp,
      expectsRestart: () => this.#sender.mayRestart,
      onPart: (parcel) => this.#handshakes.takePart(parcel),
      onTraffic: (parcel) => this.#receive(parcel),
      onUp: (reading) => {
        // On this frame clients shake hands again, as they do when a radio on a serial cable restarts.
        clients.tellAll(parcelOf({ case: "rebooted", value: true }));
        this.#handshakes.store(reading);
        this.#queue.setState("up");
      },
      onDown: () => {
        for (const client of clients.list()) if (client.isDirect) this.#drop(client);
        this.#queue.setState("down");
        this.#handshakes.rest();
      },
    });
    const parts = { clock, keeper: this.#keeper, queue: this.#queue, cache: this.#cache };
    const onServed = (client: Client): void => clients.releaseFor(client);
    this.#handshakes = new Handshakes({ ...parts, onServed, onRead: () => events.emit("radio", {}) });
    this.#sender = new Sender({ ...parts, events, clients, handshakes: this.#handshakes });
  }

  get address(): Address {
    return this.#keeper.gateway.address;
  }

  get link(): LinkState {
    return this.#keeper.state;
  }

  get live(): Live | undefined {
    return this.#handshakes.reading?.live;
  }

  get nodes(): ReadonlyMap<number, NodeInfo> {
    return this.#cache.nodes;
  }

  /** Opens the link. Until then nothing reaches the radio. */
  start(): void {
    this.#stopPulse = keepPulse(this.options.clock, this.#keeper, (request) => this.request(request));
    this.#keeper.start();
  }

  async moveTo(gateway: Gateway): Promise<void> {
    const resume = await this.#keeper.hold("The gateway's address or id has changed.");
    this.#keeper.gateway = gateway;
    resume();
  }

  async stop(): Promise<void> {
    this.#stopPulse?.();
    const closing = this.#keeper.hold("The agent has stopped.");
    for (const client of this.#clients.list()) this.#drop(client);
    this.#queue.clear();
    // An attempt that is still looking for the radio closes its link when it finds it.
    await within(this.options.clock, 2 * SECOND, closing);
  }

  letGo(): Promise<() => void> {
    return this.#keeper.hold();
  }

  readonly dial: Dial = async () => {
    await this.#keeper.reach();
    return directLink("fleet", (client) => this.attach(client));
  };

  attach(client: Client): Seat {
    this.#clients.add(client);
    if (client.isDirect && !this.#keeper.line) this.#drop(client);
    return { take: (request) => this.#take(client, request), leave: () => void this.#detach(client) };
  }

  async send(init: PacketInit): Promise<number> {
    const hopLimit = init.hopLimit ?? this.live?.settings.config.lora.hopLimit;
    const packet = create(MeshPacketSchema, { ...init, id: init.id || newPacketId(), hopLimit });
    this.#clients.routes.open(AGENT, packet.id);
    await this.#sender.sendPacket(AGENT, packet);
    return packet.id;
  }

  async request(request: AdminRequest): Promise<AdminRequest | undefined> {
    const link = directLink(AGENT.name, (client) => {
      const seat = this.attach(client);
      this.#clients.releaseFor(client);
      return seat;
    });
    const session = new Session(link, { clock: this.options.clock });
    return new Admin(session, this.live?.build.nodeNumber ?? 0).request(request).finally(() => link.close());
  }

  carryMqtt(onUplink: (message: MqttClientProxyMessage) => void): () => void {
    this.#onUplink = onUplink;
    return () => {
      this.#onUplink = undefined;
    };
  }

  sendMqtt(value: MqttClientProxyMessage): void {
    void this.#sender.sendOther(this, { case: "mqttClientProxyMessage", value });
  }

  /** A line that the radio printed between frames. Direct clients have no port to read it from. */
  passOnLog(message: string): void {
    for (const client of this.#clients.list())
      if (client.isDirect)
        this.#clients.tell(client, parcelOf({ case: "logRecord", value: { message: message.slice(0, 160) } }));
  }

  async #take(client: Client, request: Request): Promise<void> {
    if (!this.#clients.has(client) || request.case === undefined) return;
    if (request.case === "packet") return this.#takePacket(client, request.value);
    if (request.case === "disconnect") return this.#drop(client);
    if (request.case === "wantConfigId") {
      this.#clients.holdFor(client);
      return this.#handshakes.ask(client, request.value);
    }
    if (request.case === "heartbeat" && request.value.nonce !== HEARTBEAT_FOR_NODE_INFO)
      return client.deliver(queueStatusFor(0));
    if (request.case !== "mqttClientProxyMessage" || !this.#onUplink) await this.#sender.sendOther(client, request);
  }

  async #takePacket(client: Client, packet: MeshPacket): Promise<void> {
    const id = this.#clients.routes.open(client, packet.id);
    if (id === undefined) return;
    try {
      await this.#sender.sendPacket(client, { ...packet, id });
    } catch (error) {
      if (!(error instanceof FleetError)) throw error;
      this.#clients.routes.close(client, packet.id || id);
      const reason = REASONS[error.code] ?? RoutingError.NO_INTERFACE;
      if (!this.#clients.isReady(client)) return;
      for (const parcel of refusalOf(packet, this.live?.build.nodeNumber ?? 0, reason)) client.deliver(parcel);
    }
  }

  #receive(parcel: Parcel): void {
    const { frame } = parcel;
    const { clock, events, log } = this.options;
    if (frame.case === "mqttClientProxyMessage" && this.#onUplink) {
      this.#onUplink(frame.value);
      return;
    }
    if (frame.case === "clientNotification") log.warn(`The radio says: ${frame.value.message}`);
    if (frame.case === "nodeInfo") this.#cache.put(frame.value);
    if (frame.case === "packet") {
      this.#cache.hear(frame.value, Math.floor(dateOf(clock) / SECOND));
      // First, so that the history has a text before any client has seen it.
      if (dataOf(frame.value)?.portnum !== PortNum.ADMIN_APP) events.emit("packet", { packet: frame.value });
    }
    this.#clients.route(parcel);
    if (frame.case === "packet") this.#queue.noteAnswer(answeredIdOf(frame));
  }

  #detach(client: Client): boolean {
    this.#handshakes.forget(client);
    return this.#clients.remove(client);
  }

  #drop(client: Client): void {
    if (this.#detach(client)) client.dropped();
  }
}
