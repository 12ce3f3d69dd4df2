// States of the chat, made by the same events as in a real run.
import { initialState } from "../../src/tui/model/state.ts";
import { update } from "../../src/tui/model/update.ts";
import { drawScreen } from "../../src/tui/view/screen.ts";

/** Noon, in whichever time zone. */
export const NOW = new Date(2026, 0, 5, 12).getTime() / 1000;
export const URL = "tcp://127.0.0.1";

const UNKNOWN =
  "hwModel firmware snr quality rssi hopsAway lastHeard uptimeSeconds position publicKey batteryLevel voltage";
const nulls = (names) => Object.fromEntries(names.split(" ").map((name) => [name, null]));

export function node(number, short, long, rest = {}) {
  const blanks = nulls(`${UNKNOWN} channelUtilization airUtilTx`);
  return {
    ...blanks,
    id: `!0000000${number}`,
    short,
    long,
    role: "CLIENT",
    isSelf: false,
    fromCount: 0,
    toCount: 0,
    ...rest,
  };
}

export function message(id, text, rest = {}) {
  const way = { conversation: "channel:1", channel: 1, channelName: "Ops", direction: "in", toId: "^all" };
  return {
    ...nulls("delivery error origin toShort"),
    ...way,
    id,
    text,
    rxTime: NOW,
    fromId: "!00000002",
    fromShort: "RDGE",
    ...rest,
  };
}

export function mesh(rest = {}) {
  const lines = [{ path: "config.lora.hop_limit", from: "7", to: "3" }];
  const report = { status: "changes", summary: "1 write", lines, problems: [], notes: [] };
  const declared = [
    { name: "base", id: "!00000001", report: null, alerts: [] },
    { name: "summit", id: "!00000002", via: "base", report, alerts: [], held: null },
  ];
  const link = { url: URL, connected: true, since: NOW, drops: 0 };
  return {
    fleet: { site: "base", drift: "report", link, nodes: declared },
    nodes: [
      node(1, "BASE", "Base", { isSelf: true }),
      node(2, "RDGE", "Ridge", { lastHeard: NOW - 600 }),
      node(3, "0009", "Twin", { lastHeard: NOW - 60 }),
      node(4, "Ops", "Twin"),
      node(5, "🦊", "summit"),
    ],
    channels: ["LongFast", "Ops"].map((name, index) => ({
      name,
      index,
      key: "default",
      declaredAs: null,
      members: [],
    })),
    ...{ recent: [], radio: {}, maxBytes: 200, maxParts: 10, isOwn: true, isAgentGone: false, ...rest },
  };
}

/** A chat that takes events. `press` takes the names of keys, and `type` text. */
export function chat(settings = {}) {
  const given = { theme: "multicolour", reconnects: true, read: {}, ...settings };
  const self = {
    state: initialState({ size: { columns: 80, rows: 24 }, now: NOW, settings: given, options: { runsBots: false } }),
    /** Gives the effects. */
    tell: (...events) =>
      events.flatMap((event) => {
        const { state, effects } = update(self.state, event);
        self.state = state;
        return effects;
      }),
    press: (...names) => self.tell(...names.map((name) => ({ type: "key", key: { name } }))),
    type: (text) => self.tell({ type: "key", key: { name: "text", text } }),
    hear: (...messages) =>
      self.tell(...messages.map((each) => ({ type: "frame", frame: { type: "message", message: each } }))),
    wait: (seconds) => self.tell(...Array(seconds).fill({ type: "tick", now: NOW })),
    rows: () => drawScreen(self.state).map(plain),
    screen: () => self.rows().join("\n"),
  };
  return self;
}

export function connected({ items = [], next = null, settings, ...rest } = {}) {
  const made = chat(settings);
  made.tell({ type: "loaded", mesh: mesh(rest), page: { items, next }, lastMessageId: items.at(-1)?.id ?? 0 });
  return made;
}

export function plain(line) {
  return line
    .map(({ text }) => text)
    .join("")
    .trimEnd();
}
