// Every route and frame of the API. Only types, and only such imports, so a browser bundle can use this file.
// Times are epoch seconds. Fields may be added within a version, and are never removed.
import type {
  Conversation,
  HeardLink,
  LoggedEvent,
  MeshNode,
  Message,
  MessagePage,
  NodeOutcome,
  SeriesPoint,
  Topic,
} from "../history/records.ts";
import type { ChannelSlot, Health, NodeList, RadioReport, Relay, SampleList, Stats } from "./monitor-types.ts";

export type Alert = "silent" | "battery-low";

/** A declared node. */
export interface FleetNode {
  name: string;
  id: string | null;
  tags: readonly string[];
  via: string | null;
  isGateway: boolean;
  /** It has neither `connect` nor `via`, so no check reaches it. */
  isInDrawer: boolean;
  /** Its last check or correction. Null before the first. */
  report: NodeOutcome | null;
  checkedAt: number | null;
  correctedAt: number | null;
  /** Why its drift is not being corrected. */
  held: string | null;
  heard: MeshNode | null;
  alerts: Alert[];
}

export interface FleetView {
  site: string;
  /** The version of fleet. */
  fleet: string;
  startedAt: number;
  link: { url: string; connected: boolean; since: number; lastError: string | null; drops: number; contested: boolean };
  drift: "report" | "correct" | "off";
  /** The commit of the manifests in use, and the last one with which every node was in sync. */
  commit: string | null;
  appliedCommit: string | null;
  manifestError: string | null;
  pullError: string | null;
  checkedAt: number | null;
  nodes: FleetNode[];
}

/** A channel of the gateway, of the manifests, or of both. */
export interface FleetChannel {
  /** What phones call it. */
  name: string;
  /** Its key under `channels` in the manifests. */
  declaredAs: string | null;
  /** The gateway's slot. */
  index: number | null;
  isPrimary: boolean;
  /** `unknown` when its secret cannot be read here. */
  key: "none" | "default" | "private" | "unknown";
  /** Of a private key, as plan shows it. */
  fingerprint: string | null;
  /** The declared nodes that are to have it. */
  members: string[];
}

export interface Session {
  version: 1;
  tokenRequired: boolean;
  /** True as well when no token is needed. */
  signedIn: boolean;
  /** Null until signed in. */
  settings: {
    site: string;
    showSecrets: boolean;
    mapTiles: string | null;
    historyOn: boolean;
    /** Of one part of a text. */
    maxBytes: number;
    maxParts: number;
  } | null;
}

type Nothing = Record<never, never>;
type Order = "asc" | "desc";
type SampleQuery = { limit?: number; since?: number; order?: Order };
type Route<Query, Answer> = { query: Query; answer: Answer & { ok: true; generatedAt: number } };

/** A query's `id` goes into the path. It is a node's id or name. */
export interface GetRoutes {
  "/api/health": Route<Nothing, Health>;
  "/api/status": Route<Nothing, Health & RadioReport>;
  "/api/nodes": Route<{ includeObserved?: boolean }, NodeList>;
  "/api/nodes/history": Route<SampleQuery & { nodeId?: string }, SampleList>;
  "/api/node/:id": Route<{ id: string }, { node: MeshNode; stats: MeshNode & { lastRx: number | null } }>;
  "/api/node/:id/history": Route<SampleQuery & { id: string }, SampleList & { nodeId: string }>;
  "/api/messages": { query: { limit?: number; offset?: number; order?: Order }; answer: Message[] };
  "/api/channels": Route<Nothing, { total: number; channels: ChannelSlot[] }>;
  "/api/radio": Route<Nothing, Health & { node: MeshNode | null }>;
  "/api/device/config": Route<
    { includeSecrets?: boolean },
    Health & { secretsIncluded: boolean; device: Record<string, unknown> }
  >;
  "/api/relay": Route<Nothing, Relay>;
  "/api/stats": Route<Nothing, Health & Stats>;
  "/api/config": Route<Nothing, Health & Record<string, unknown>>;

  "/api/session": Route<Nothing, Session>;
  "/api/fleet": Route<Nothing, FleetView>;
  "/api/fleet/channels": Route<Nothing, { channels: FleetChannel[] }>;
  /** One of the gateway's slots to add to a phone's own, or without `index` all of them. It holds keys. */
  "/api/channels/join": Route<{ index?: number }, { url: string }>;
  /** The gateway's channels, then the rest, the most recent first. */
  "/api/conversations": Route<Nothing, { items: Conversation[] }>;
  "/api/messages/page": Route<
    { conversation?: string; q?: string; before?: number; after?: number; limit?: number },
    MessagePage
  >;
  /** The last day by default. At most 500 points, each for `stepSec`. */
  "/api/node/:id/series": Route<{ id: string; since?: number }, { stepSec: number; items: SeriesPoint[] }>;
  /** Of the last day by default. */
  "/api/links": Route<{ since?: number }, { items: HeardLink[] }>;
  /** Newest first. */
  "/api/log": Route<{ topic?: Topic; before?: number; limit?: number }, { items: LoggedEvent[]; next: number | null }>;
}

export interface SendRequest {
  text: string;
  /** An id, a declared name, or a short or long name. Without it, the text goes to the channel. */
  to?: string;
  /** A slot or a name. */
  channel?: number | string;
  /** The `packetId` of the message that it answers or, with `reaction`, is an emoji on. */
  replyId?: number;
  reaction?: boolean;
  /** False asks for no acknowledgement. */
  ack?: boolean;
  /** Lets people's texts go first, and waits for a quiet channel. */
  automatic?: boolean;
  /** Holds the answer until every part has got so far. */
  wait?: "queued" | "sent" | "settled";
}

export interface PostRoutes {
  "/api/send": { body: SendRequest; answer: { ok: true; messages: Message[] } };
  /** Answers at once, or with `wait` when the check has ended. */
  "/api/fleet/recheck": { body: { nodes?: string[]; wait?: boolean }; answer: { ok: true } };
  /** Sets a cookie that outlives the agent. DELETE removes it. */
  "/api/session": { body: { token: string }; answer: { ok: true } & Session };
}

/** The body of every answer that is not 2xx. */
export interface Failure {
  ok: false;
  error: string;
  code: string;
}

/** What `/api/events` sends. After a gap, ask `/api/messages/page` for what came `after` the last id that you saw. */
export type Frame =
  | { type: "hello"; version: 1; time: number; lastMessageId: number; fleet: FleetView }
  /** Every 15 s. */
  | { type: "beat"; time: number }
  | { type: "message"; message: Message }
  | { type: "delivery"; message: Message }
  /** The nodes that changed in the last few seconds, and the ids of those that were forgotten. */
  | { type: "nodes"; nodes: MeshNode[]; removed: string[] }
  /** The link, a check or an alert has changed. A node's `heard` follows `nodes` frames, not this. */
  | { type: "fleet"; fleet: FleetView }
  /** The radio's settings were read anew, so its channels may have changed. */
  | { type: "radio" }
  | { type: "event"; event: LoggedEvent };
