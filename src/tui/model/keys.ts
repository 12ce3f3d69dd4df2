import { pressInMessages, pressInPicker } from "./compose.ts";
import { leave, pressInLobby } from "./lobby.ts";
import { markRead } from "./log.ts";
import { type Change, type Key, notice, type State, TABS, UNCONNECTED } from "./state.ts";
import { cycle, pressInList, pressInSheet } from "./tabs.ts";

/** These look for what is unread, so they leave the marks. */
const LOOKING = ["tab", "up", "down", "pageUp", "pageDown"];

export function press(before: State, key: Key): Change {
  const isReading = before.tab === "Messages" && !before.sheet && !before.picker && !LOOKING.includes(key.name);
  const seen = { notice: undefined, ...(isReading && markRead(before)) };
  return { ...seen, ...(pressToLeave(before, key) ?? pressElsewhere({ ...before, ...seen }, key)) };
}

function pressToLeave({ mesh, log, lobby, notice: shown }: State, { name }: Key): Change | undefined {
  const isQuit = name === "ctrl+q" || name === "ctrl+c";
  if (!isQuit && !(name === "ctrl+d" && mesh)) return undefined;
  // Another process's outbox goes on without us.
  const wouldLose = mesh?.isOwn && log.messages.some(({ delivery }) => delivery === "queued");
  if (wouldLose && shown?.confirms !== name)
    return notice("A text has not left yet. Press the key again to drop it.", true, name);
  return isQuit
    ? { effects: [{ type: "quit" }] }
    : { ...UNCONNECTED, ...leave({ ...lobby, selected: mesh?.fleet.link.url }) };
}

function pressElsewhere(state: State, key: Key): Change {
  const { mesh, sheet, picker, tab } = state;
  if (state.lobby.countdown) return pressInLobby(state, key);
  if (key.name === "ctrl+l") return { effects: [{ type: "redraw" }] };
  if (key.name === "f1") return { sheet: sheet?.kind === "help" ? undefined : { kind: "help", top: 0 } };
  if (!mesh) return sheet ? pressInSheet(state, sheet, key) : pressInLobby(state, key);
  if (key.name === "ctrl+t" || key.name === "shift+tab")
    return { tab: cycle(TABS, tab, key.name === "ctrl+t" ? 1 : -1), sheet: undefined, picker: undefined };
  if (key.name === "ctrl+r") {
    if (tab !== "Fleet" || mesh.fleet.drift === "off") return { effects: [{ type: "refresh" }] };
    // A check over the air costs airtime, so it is of one node only.
    const name = state.selected.Fleet ?? mesh.fleet.nodes[0]?.name ?? mesh.fleet.site;
    return { ...notice(`Checking ${name}…`), effects: [{ type: "recheck", name }] };
  }
  if (sheet) return pressInSheet(state, sheet, key);
  if (picker) return pressInPicker(state, mesh, picker, key);
  return tab === "Messages" ? pressInMessages(state, mesh, key) : pressInList(state, mesh, key);
}
