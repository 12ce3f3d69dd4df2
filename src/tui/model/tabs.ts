// The keys of the tabs that are lists, and of the sheets that they open.
import { THEMES } from "../text/theme-names.ts";
import { sheetLines } from "../view/sheets.ts";
import { writeTo } from "./compose.ts";
import { conversationOf, listNodes } from "./destinations.ts";
import { EMPTY, editField } from "./field.ts";
import { indexIn, move, moveIn } from "./list.ts";
import { bodyOf, type Change, type Key, type Mesh, type Sheet, type State } from "./state.ts";

/** The item so many places on, going round. */
export function cycle<T>(items: readonly T[], current: T, by: number): T {
  return items.at((items.indexOf(current) + by) % items.length) ?? current;
}

/** The keys of the current tab's rows, and which of them is selected. */
export function rowsInTab(state: State, mesh: Mesh): { keys: string[]; index: number } {
  const lists = {
    Messages: () => [],
    Channels: () => mesh.channels.map(({ index }) => conversationOf(index)),
    Nodes: () => listNodes(mesh, state.nodeFilter).map(({ id }) => id),
    Fleet: () => mesh.fleet.nodes.map(({ name }) => name),
    Settings: () => ["theme", "reconnects"],
  };
  const keys = lists[state.tab]();
  return { keys, index: indexIn(keys, state.selected[state.tab]) };
}

export function pressInList(state: State, mesh: Mesh, key: Key): Change {
  const { tab, settings } = state;
  const { keys, index } = rowsInTab(state, mesh);
  const current = keys[index];
  const moved = moveIn(keys, current, key, bodyOf(state).rows - 2);
  if (moved !== undefined) return { selected: { ...state.selected, [tab]: moved } };
  if (tab === "Settings") {
    const by = key.name === "left" ? -1 : Number(key.name === "right" || key.name === "enter" || key.text === " ");
    if (by === 0) return {};
    if (current === "theme") return { settings: { ...settings, theme: cycle(THEMES, settings.theme, by) } };
    return { settings: { ...settings, reconnects: !settings.reconnects } };
  }
  if (key.name === "enter" && current !== undefined) {
    if (tab === "Channels") return writeTo(state, mesh, current);
    const sheet: Sheet =
      tab === "Nodes" ? { kind: "node", id: current, top: 0 } : { kind: "drift", name: current, top: 0 };
    return { sheet, selected: { ...state.selected, [tab]: current } };
  }
  if (tab !== "Nodes") return {};
  return { nodeFilter: key.name === "escape" ? EMPTY : (editField(state.nodeFilter, key) ?? state.nodeFilter) };
}

/** The node whose sheet is open, if it can be written to. */
export function addresseeOf({ sheet, mesh }: State): string | undefined {
  return mesh?.nodes.find(({ id, isSelf }) => sheet?.kind === "node" && id === sheet.id && !isSelf)?.id;
}

export function pressInSheet(state: State, sheet: Sheet, key: Key): Change {
  const { rows } = bodyOf(state);
  const last = Math.max(0, sheetLines(state, sheet).length - rows);
  const top = move(Math.min(sheet.top, last), last, key, rows - 1);
  if (top !== undefined) return { sheet: { ...sheet, top } };
  const to = addresseeOf(state);
  if (key.name === "enter" && to && state.mesh) return writeTo(state, state.mesh, to);
  return key.name === "escape" || key.name === "enter" ? { sheet: undefined } : {};
}
