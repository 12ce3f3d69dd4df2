// All that the chat shows, and all that can happen to it. Times are epoch seconds. The mesh's strings are already clean.
import type { FleetChannel, FleetView, Frame, SendRequest } from "../../agent/api/types.ts";
import type { Target } from "../../agent/client/target.ts";
import type { MeshNode, Message, MessagePage } from "../../agent/history/records.ts";
import type { Progress } from "../progress.ts";
import type { Theme } from "../text/theme-names.ts";
import { EMPTY, type Field } from "./field.ts";

export const TABS = ["Messages", "Channels", "Nodes", "Fleet", "Settings"] as const;
export type Tab = (typeof TABS)[number];

export interface Size {
  columns: number;
  rows: number;
}

/** What is remembered from one run to the next. */
export interface Settings {
  theme: Theme;
  reconnects: boolean;
  /** The address of the radio that the chat last held itself. */
  last?: string;
  /** The last message that was read, in each history. */
  read: Record<string, number>;
}

/** A line of the connection screen. */
export interface Choice {
  target: Target;
  url: string;
  source: "agent" | "declared" | "last" | "usb" | "ble" | "mdns";
  name: string;
}

/** The connection screen. */
export interface Lobby {
  choices: readonly Choice[];
  /** The address of the selected choice, which stays while the list changes. */
  selected?: string;
  address: Field;
  isScanning: boolean;
  /** Why links could not be searched. */
  problems: readonly string[];
  /** No key has been pressed, so the chat is to find its own way. */
  isUnattended: boolean;
  countdown?: { target: Target; seconds: number };
  attempt?: { target: Target; progress?: Progress };
  error?: string;
}

/** The radio and its mesh, as last read. */
export interface Mesh {
  fleet: FleetView;
  nodes: readonly MeshNode[];
  /** Those in a slot of the radio. */
  channels: readonly FleetChannel[];
  /** The last message of each conversation, the newest first. */
  recent: readonly Message[];
  radio: { firmware?: string; region?: string; preset?: string; hopLimit?: number };
  maxBytes: number;
  maxParts: number;
  /** This process holds the radio. */
  isOwn: boolean;
  isAgentGone: boolean;
}

export interface Log {
  /** Oldest first. */
  messages: readonly Message[];
  older: "none" | "some" | "loading";
  readUpTo: number;
  /** The lowest row in view, unless that follows the newest. */
  anchor?: { id: number; row: number };
}

/** A page that lies over the tabs. */
export type Sheet = { top: number } & (
  | { kind: "help" }
  | { kind: "node"; id: string }
  | { kind: "drift"; name: string }
);

export interface State {
  size: Size;
  now: number;
  settings: Settings;
  /** As the command line gave them. */
  options: { logFile?: string; runsBots: boolean };
  lobby: Lobby;
  /** Without it, the connection screen shows. */
  mesh?: Mesh;
  log: Log;
  tab: Tab;
  /** The key of each tab's selected row. */
  selected: Partial<Record<Tab, string>>;
  nodeFilter: Field;
  draft: Field;
  /** The conversation that the draft goes to: `channel:N` or a node's id. */
  to: string;
  picker?: { filter: Field; selected?: string };
  sheet?: Sheet;
  /** It goes at the next key, or after its seconds. Pressing `confirms` meanwhile means "do it anyway". */
  notice?: { text: string; isBad: boolean; seconds: number; confirms?: string };
}

/** A key's name is as in `ctrl+t` and `pageUp`. What was typed or pasted has the name `text`. */
export interface Key {
  name: string;
  text?: string;
}

export type Event =
  | { type: "start"; target?: Target; choices: readonly Choice[] }
  | { type: "key"; key: Key }
  | { type: "resize"; size: Size }
  | { type: "tick"; now: number }
  | { type: "found"; sources: readonly Choice["source"][]; choices: readonly Choice[]; problems?: readonly string[] }
  | { type: "progress"; progress: Progress }
  | { type: "failed"; error: string; mayPass: boolean }
  /** With `page` the history starts anew. `lastMessageId` was its end when the chat came. */
  | { type: "loaded"; mesh: Mesh; page?: MessagePage; lastMessageId: number }
  | { type: "frame"; frame: Frame }
  | { type: "gone" }
  | { type: "older"; page?: MessagePage }
  | { type: "unsent"; text: string; error: string }
  | { type: "notice"; text: string; isBad: boolean };

export type Effect =
  | { type: "connect"; target: Target }
  | { type: "disconnect" | "scan" | "redraw" | "quit" }
  | { type: "refresh" }
  | { type: "recheck"; name: string }
  | { type: "older"; before: number }
  | { type: "send"; request: SendRequest; typed: string };

/** What an event changes, and what is to be done about it. */
export type Change = Partial<State> & { effects?: Effect[] };

/** The part of the state that ends with a connection. */
export const UNCONNECTED = {
  ...{ mesh: undefined, picker: undefined, sheet: undefined, selected: {}, nodeFilter: EMPTY, draft: EMPTY },
  log: { messages: [], older: "none", readUpTo: 0 },
  tab: "Messages",
  to: "channel:0",
} as const satisfies Partial<State>;

export function initialState(given: Pick<State, "size" | "now" | "settings" | "options">): State {
  const lobby = { choices: [], address: EMPTY, isScanning: false, problems: [], isUnattended: true };
  return { ...given, ...UNCONNECTED, lobby };
}

export function notice(text: string, isBad = false, confirms?: string): Change {
  return { notice: { text, isBad, seconds: isBad ? 15 : 4, confirms } };
}

/** The room between the tabs and the keys, less the line that says that the link is down. */
export function bodyOf({ size, mesh }: State): Size {
  const isDown = mesh !== undefined && (mesh.isAgentGone || !mesh.fleet.link.connected);
  return { columns: size.columns, rows: size.rows - 2 - Number(isDown) };
}
