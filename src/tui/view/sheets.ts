import type { Sheet, State } from "../model/state.ts";
import { fit, hang, type Line, span } from "../text/line.ts";
import { drawDrift } from "./fleet.ts";
import { drawNodeDetail } from "./nodes.ts";
import { drawRule } from "./parts.ts";

const HELP = {
  Everywhere: [
    ["Ctrl+T, Shift+Tab", "Next tab, previous tab"],
    ["PageUp, PageDown", "Scroll by a page; ↑ and ↓ by a line"],
    ["Ctrl+R", "Refresh, retry a lost link, or check a node of the fleet"],
    ["Ctrl+L", "Draw the screen again"],
    ["Ctrl+D", "Disconnect, and choose another radio"],
    ["Ctrl+Q", "Quit"],
  ],
  Messages: [
    ["Enter", "Send to the channel or node that the prompt names"],
    ["Tab", "Choose a channel or a node"],
    ["name: text", "Send to that channel or node, and stay with it"],
    ["Ctrl+G", "Send with a bell, which can sound the other radios"],
    ["Ctrl+W, Ctrl+U", "Delete a word, delete to the start"],
    ["Esc", "Go to the newest message"],
  ],
  Marks: [
    ["●", "Unread, until you type, press Esc or change the tab"],
    ["… queued, › sent", "In the outbox; taken by the radio"],
    ["✓ relayed", "Another radio repeated it. A channel tells no more"],
    ["✓✓ delivered", "The node that it was for confirmed it"],
    ["✗ failed", "It may not have arrived. The reason follows"],
  ],
};

/** All of a sheet, of which the screen may show a part. */
export function sheetLines(state: State, sheet: Sheet): Line[] {
  const { mesh, size } = state;
  if (sheet.kind === "help") return drawHelp(size.columns);
  if (!mesh) return [];
  if (sheet.kind === "node") return drawNodeDetail(state, mesh, sheet.id);
  const node = mesh.fleet.nodes.find(({ name }) => name === sheet.name);
  return node ? drawDrift(node, size.columns) : [[span(` ${sheet.name} is no longer declared.`, "dim")]];
}

function drawHelp(width: number): Line[] {
  return Object.entries(HELP).flatMap(([title, entries], index) => [
    ...(index > 0 ? [[]] : []),
    drawRule(width, [span(title, "strong")]),
    ...entries.flatMap(([keys, meaning = ""]) =>
      hang(fit([span(` ${keys}`, "accent")], 20), meaning, "text", width - 1),
    ),
  ]);
}
