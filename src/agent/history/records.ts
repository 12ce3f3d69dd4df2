// What history holds, as plain data. This file has only types and imports nothing, so a browser bundle can use it.
// Times are epoch seconds, and a node is named by its id: `!a1b2c3d4`.

/** `sent`: the radio took it. `relayed`: another radio was heard repeating it. `delivered`: its addressee said so. */
export type Delivery = "queued" | "sent" | "relayed" | "delivered" | "failed";

/** One text. Every string in it that came from the mesh is untrusted. */
export interface Message {
  /** Grows by one with each message, and is the cursor for paging. Negative if the message could not be stored. */
  id: number;
  rxTime: number;
  /** The id on the air, which `replyId` refers to. */
  packetId: number;
  /** `channel:N`, or for direct messages the other node's id. */
  conversation: string;
  direction: "in" | "out";
  fromId: string;
  /** `^all` on a channel. */
  toId: string;
  fromShort: string | null;
  fromLong: string | null;
  toShort: string | null;
  toLong: string | null;
  channel: number;
  /** The name that the slot had at the time. */
  channelName: string | null;
  text: string;
  /** Of the last hop. */
  snr: number | null;
  rssi: number | null;
  hopLimit: number | null;
  /** How many relays it came through, if the sender's firmware tells. */
  hops: number | null;
  /** It was encrypted with the two nodes' own keys. Without that, anybody on the channel can claim to be `fromId`. */
  pki: boolean;
  viaMqtt: boolean;
  replyId: number | null;
  /** An emoji on the message `replyId`. */
  reaction: boolean;
  /** Null for a received message. */
  delivery: Delivery | null;
  /** Nothing more is awaited for it. A late acknowledgement can still improve `delivery`. */
  settled: boolean;
  error: string | null;
  /** What sent it here, such as `api`, `bot` or `bridge`. */
  origin: string | null;
  portnum: number;
  app: string;
  requestId: number | null;
  wantResponse: boolean;
  payload_b64: string;
}

export interface MessagePage {
  /** Oldest first. */
  items: Message[];
  /** Pass it as `before` (or as `after`, if that is how you asked) for more. A page of a search can be empty and have one. */
  next: number | null;
}

export interface Conversation {
  id: string;
  kind: "channel" | "direct";
  /** The channel's name, or the node's long name or id. */
  name: string;
  channel: number | null;
  nodeId: string | null;
  last: Message | null;
}

export type Quality = "good" | "ok" | "weak" | "bad";

export interface Place {
  latitude: number;
  longitude: number;
  altitude: number | null;
  /** 32 is exact. Each bit less doubles the square that the node may be in. */
  precisionBits: number | null;
  time: number | null;
}

export interface Gauges {
  /** Percent; 101 on outside power. */
  batteryLevel: number | null;
  voltage: number | null;
  channelUtilization: number | null;
  airUtilTx: number | null;
}

export interface MeshNode extends Gauges {
  id: string;
  nodeNum: number;
  short: string | null;
  long: string | null;
  role: string;
  hwModel: string | null;
  firmware: string | null;
  /** Null unless the node is heard directly: a relayed packet's SNR is the relay's. */
  snr: number | null;
  quality: Quality | null;
  /** Of its last packet, whoever transmitted that. */
  rxSnr: number | null;
  rssi: number | null;
  hopsAway: number | null;
  lastHeard: number | null;
  ageSec: number | null;
  uptimeSeconds: number | null;
  position: Place | null;
  /** Base64, as the gateway's radio holds it, else as first heard. */
  publicKey: string | null;
  viaMqtt: boolean;
  /** The gateway's slot on which it was last heard. */
  channel: number | null;
  isSelf: boolean;
  isFavorite: boolean;
  isIgnored: boolean;
  /** Packets from it and to it, since it was first heard. */
  fromCount: number;
  toCount: number;
}

/** A node's signal in one sampling period in which it was heard. */
export interface SignalSample {
  ts: number;
  id: string;
  snr: number | null;
  quality: Quality | null;
  hopsAway: number | null;
  lastHeard: number;
}

/** A point of a chart. What was not heard in its period is null. */
export interface SeriesPoint extends Gauges {
  ts: number;
  /** Of the last hop. */
  snr: number | null;
  hopsAway: number | null;
  packets: number;
}

/** `toId` heard `fromId`. */
export interface HeardLink {
  fromId: string;
  toId: string;
  snr: number | null;
  ts: number;
  source: "direct" | "relay" | "neighbors" | "traceroute";
}

export type Topic = "link" | "fleet" | "alert" | "send";

/** A node's check or correction: its entry in `fleet plan --format json`, and the same in words. It holds no secret. */
export interface NodeOutcome {
  name: string;
  id: string | null;
  address: string | null;
  firmware: string | null;
  status: "in-sync" | "changes" | "applied" | "unreachable" | "failed" | "skipped";
  writes: number;
  reboots: number;
  changes: { path: string; from: unknown; to: unknown; reason?: string }[];
  notes: string[];
  errors: string[];
  /** Such as `3 writes, 1 reboot`. */
  summary: string;
  /** The changes as plan shows them. A secret that is no key has no `from`. */
  lines: { path: string; from: string | null; to: string; reason?: string }[];
  /** Its errors, and the values that read back wrongly. */
  problems: string[];
}

/** Something that happened, such as `mesh_disconnect`, `drift` or `battery_low`. */
export interface LoggedEvent {
  id: number;
  ts: number;
  topic: Topic;
  event: string;
  /** A declared node's name. */
  node: string | null;
  detail: string | null;
  /** For the topic `fleet`, whose events are `drift`, `in_sync`, `unreachable`, `check_failed`, `apply` and `apply_failed`. */
  report: (NodeOutcome & { commit: string | null }) | null;
}
