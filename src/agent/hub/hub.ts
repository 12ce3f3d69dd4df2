import type { MessageInitShape } from "@bufbuild/protobuf";
import type { Live } from "../../firmware/live.ts";
import type {
  AdminRequest,
  MeshPacketSchema,
  MqttClientProxyMessage,
  NodeInfo,
  ToRadio,
} from "../../firmware/protobufs.ts";
import type { Dial } from "../../link/link.ts";
import type { Address } from "../../support/address.ts";
import type { Parcel } from "./parcel.ts";

export interface LinkState {
  url: string;
  connected: boolean;
  /** When it last came up or went down, in milliseconds since the epoch. */
  since: number;
  /** Why it is down. */
  lastError: string | null;
  /** How often it has been lost. */
  drops: number;
  /** Another client keeps taking the radio. */
  contested: boolean;
}

export type PacketInit = Exclude<MessageInitShape<typeof MeshPacketSchema>, { $typeName: string }>;

export type Request = ToRadio["payloadVariant"];

/** One of those that share the radio. */
export interface Client {
  name: string;
  /** A direct client's handshakes reach the radio. Any other's come from the cache, and it outlasts the radio's link. */
  isDirect: boolean;
  deliver(parcel: Parcel): void;
  /** It has been detached: it said goodbye, the hub has stopped, or for a direct client the link has ended. */
  dropped(): void;
}

/** A client's way to the radio. */
export interface Seat {
  /** Resolves once the message is dealt with. A packet that cannot be sent is answered with a routing error. */
  take(request: Request): Promise<void>;
  /** What it has queued is still sent. */
  leave(): void;
}

/** The one link to a radio, shared. What arrives on it comes as events. */
export interface Hub {
  readonly address: Address;
  readonly link: LinkState;
  /** The radio at its last handshake, secrets included. It stays while the link is down. */
  readonly live: Live | undefined;
  /** The node database with the radio's own entry, kept current by live packets. The least recently heard make room. */
  readonly nodes: ReadonlyMap<number, NodeInfo>;
  /**
   * Queues a packet, and gives its id once the radio has it. Without an id or a hop limit it gets a new id and the
   * radio's limit. Rejects with `link-lost` when the link is down, and `refused` when too many wait.
   */
  send(packet: PacketInit): Promise<number>;
  /** One admin request to the radio itself. Gives a getter's data. */
  request(request: AdminRequest): Promise<AdminRequest | undefined>;
  /** A link as good as the radio's own: its handshakes reach the radio, and it ends when the radio's link does. */
  readonly dial: Dial;
  attach(client: Client): Seat;
  /** Takes the radio's MQTT traffic in the place of the clients, until the function that it returns is called. */
  carryMqtt(onUplink: (message: MqttClientProxyMessage) => void): () => void;
  /** Hands the radio a broker's message. It is dropped when the link is down or too many wait. */
  sendMqtt(message: MqttClientProxyMessage): void;
  /** Closes the link, so that another program can have the port, until the function that it gives is called. */
  letGo(): Promise<() => void>;
}
