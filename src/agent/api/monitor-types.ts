// The answers of the routes that meshtastic-monitor also has. Only types, which a browser bundle can use.
import type { LoggedEvent, MeshNode, SignalSample } from "../history/records.ts";

export interface Health {
  configured: boolean;
  /** For serial and BLE, the device, with no port. */
  meshHost: string;
  meshPort: number | null;
  connected: boolean;
  lastError: string | null;
}

/** The radio's own `/json/report`, which only a radio on a network has. All of it is untrusted. */
export interface RadioReport {
  reportOk: boolean;
  reportStatus: string | null;
  report: Record<string, unknown> | null;
  reportError: string | null;
  reportFetchedAt: number | null;
  reportUrl: string | null;
}

export interface NodeList {
  total: number;
  /** In the radio's own database. */
  meshCount: number;
  /** In the history, and how many of those the radio does not list. */
  observedCount: number;
  observedAdded: number;
  includeObserved: boolean;
  /** With an SNR of their own, and without. The most recently heard come first. */
  direct: MeshNode[];
  relayed: MeshNode[];
}

export interface SampleList {
  count: number;
  items: SignalSample[];
}

export interface ChannelSlot {
  index: number;
  name: string | null;
  role: string;
  enabled: boolean;
  /** The modem preset. */
  preset: string | null;
  /** What phones call it: its name, or the preset's. */
  label: string;
}

export interface Relay {
  enabled: boolean;
  listenHost: string | null;
  listenPort: number | null;
  upstreamHost: string;
  upstreamPort: number | null;
  upstreamConnected: boolean;
  clientCount: number;
  clients: { addr: string; port: number; connectedAt: number }[];
  startedAt: number | null;
}

/** The gateway's own figures at one time. */
export interface StatusPoint {
  ts: number;
  channelUtilization: number | null;
  utilizationTx: number | null;
  batteryPercent: number | null;
  batteryVoltageMv: number | null;
}

export type Named = Pick<MeshNode, "id" | "short" | "long">;
export type Talker = Named & { count: number; lastRx: number | null; lastSnr: number | null; lastRssi: number | null };
export type Presence = Named & { snapshots: number; seconds: number };

/** As in meshtastic-monitor, `messages` counts packets of every app, and `with_text` those with text. */
export interface Stats {
  counters: Record<string, number>;
  messages: {
    lastHour: number;
    windowHours: number;
    window: number;
    hourlyWindow: { hour: number; messages: number; with_text: number; with_payload: number }[];
  };
  apps: { counts: { app: string; total: number; requests: number }[] };
  nodes: {
    topFrom: Talker[];
    topTo: Talker[];
    /** `availabilityPct` is the share of the window's hours in which a node was heard. */
    mostVisible: (Presence & { availabilityPct: number })[];
    zeroHop: Presence[];
    snrStats: (Named & { minSnr: number | null; avgSnr: number; maxSnr: number | null; samples: number })[];
    /** The unreliable: their route keeps changing, or there are silent hours between those in which they were heard. */
    flaky: (Named & { hopChanges: number; silentHours: number })[];
    windowDays: number;
    historyIntervalSec: number;
  };
  /** The last link events and failed sends, oldest first. */
  events: LoggedEvent[];
  status: { latest: StatusPoint | null; series: StatusPoint[] };
}
