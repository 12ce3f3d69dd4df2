import { shortNameOf } from "../../agent/client/message-line.ts";
import { countUnread } from "../model/log.ts";
import { bodyOf, type Mesh, type State, TABS, type Tab } from "../model/state.ts";
import { addresseeOf, rowsInTab } from "../model/tabs.ts";
import { cleanLine } from "../text/clean.ts";
import { fit, type Line, span, spread, widthOf } from "../text/line.ts";
import { drawChannels } from "./channels.ts";
import { drawFleet } from "./fleet.ts";
import { drawLobby } from "./lobby.ts";
import { drawMessages, drawPicker } from "./messages.ts";
import { drawBattery, drawNodes } from "./nodes.ts";
import { drawParagraph, fill } from "./parts.ts";
import { drawSettings } from "./settings.ts";
import { sheetLines } from "./sheets.ts";

const LEAST = { columns: 40, rows: 10 };
const LISTS = { Channels: drawChannels, Nodes: drawNodes, Fleet: drawFleet, Settings: drawSettings };
/** Each is a key, a space and what it does. */
const HINTS: Record<Tab, string[]> = {
  Messages: ["Tab Send to", "PgUp Older", "^G Bell"],
  Channels: ["↑↓ Choose", "Enter Write to it"],
  Nodes: ["↑↓ Choose", "Enter Details", "^R Refresh"],
  Fleet: ["↑↓ Choose", "Enter Details", "^R Check it"],
  Settings: ["↑↓ Choose", "Enter Change", "^D Disconnect"],
};

/** Every cell of the terminal. */
export function drawScreen(state: State): Line[] {
  const { columns, rows } = state.size;
  const lines =
    columns < LEAST.columns || rows < LEAST.rows
      ? drawParagraph(`fleet chat needs ${LEAST.columns}×${LEAST.rows} cells. Ctrl+Q quits.`, "warn", columns)
      : [drawHeader(state), ...drawAlarm(state), ...fill(drawBody(state), bodyOf(state).rows), drawFooter(state)];
  return fill(lines, rows).map((line) => fit(line, columns));
}

function drawBody(state: State): Line[] {
  const { mesh, sheet, picker, tab } = state;
  if (sheet) {
    const lines = sheetLines(state, sheet);
    return lines.slice(Math.max(0, Math.min(sheet.top, lines.length - bodyOf(state).rows)));
  }
  if (!mesh) return drawLobby(state);
  if (picker) return drawPicker(state, mesh, picker);
  return tab === "Messages" ? drawMessages(state, mesh) : LISTS[tab](state, mesh, rowsInTab(state, mesh).index);
}

function drawHeader({ mesh, log, tab, size: { columns } }: State): Line {
  if (!mesh) return fit([span(" fleet chat ", "tab"), span(" Connect to a radio", "bar")], columns, "bar");
  const unread = countUnread(log);
  const tabsOf = (letters: number): Line =>
    TABS.map((each) => {
      const count = each === "Messages" && unread > 0 ? ` ●${unread}` : "";
      return each === tab ? span(` ${each}${count} `, "tab") : span(` ${each.slice(0, letters)}${count} `, "bar");
    });
  const tabs = widthOf(tabsOf(9)) <= columns ? tabsOf(9) : tabsOf(3);
  const status = [span(describeRadio(mesh), "bar")];
  return spread(tabs, widthOf([...tabs, ...status]) <= columns ? status : [], columns, "bar");
}

function describeRadio({ nodes, isOwn, isAgentGone, fleet: { link } }: Mesh): string {
  const self = nodes.find(({ isSelf }) => isSelf);
  const way = isAgentGone || !link.connected ? "offline" : isOwn ? link.url.split(":")[0] : "agent";
  const battery = self?.batteryLevel != null && self.batteryLevel <= 100 && drawBattery(self).text;
  return ` ${[self && shortNameOf(self.short, self.id), battery, way].filter(Boolean).join(" · ")} `;
}

function drawAlarm({ mesh, size }: State): Line[] {
  if (!mesh || (mesh.fleet.link.connected && !mesh.isAgentGone)) return [];
  const text = mesh.isAgentGone
    ? "The agent has stopped. Waiting for it to come back."
    : `No link, trying again. ${mesh.fleet.link.lastError ?? ""}`;
  return [fit([span(` ${text}`, "alarm")], size.columns, "alarm")];
}

function drawFooter(state: State): Line {
  const { notice, size } = state;
  if (notice) return [span(` ${cleanLine(notice.text)}`, notice.isBad ? "bad" : "good")];
  const draw = (hints: string[]): Line =>
    hints.flatMap((hint) => [
      span(` ${hint.split(" ")[0]}`, "strong"),
      span(`${hint.slice(hint.indexOf(" "))} `, "dim"),
    ]);
  const always = draw([...(state.mesh ? ["^T Next tab"] : []), "F1 Help", "^Q Quit"]);
  const own = hintsOf(state);
  const fitting = own.filter((_, index) => widthOf([...draw(own.slice(0, index + 1)), ...always]) <= size.columns);
  return spread(draw(fitting), always, size.columns);
}

function hintsOf(state: State): string[] {
  const { mesh, lobby, sheet, picker, tab } = state;
  if (sheet) {
    const isLong = sheetLines(state, sheet).length > bodyOf(state).rows;
    return ["Esc Back", ...(addresseeOf(state) ? ["Enter Write to it"] : []), ...(isLong ? ["↑↓ Scroll"] : [])];
  }
  if (picker) return ["↑↓ Choose", "Enter Write to it", "Esc Back"];
  if (mesh) return tab === "Fleet" && mesh.fleet.drift === "off" ? [] : HINTS[tab];
  if (lobby.attempt) return ["Esc Cancel"];
  return lobby.countdown ? ["Any\u00a0key Cancel"] : ["↑↓ Choose", "Enter Connect", "^R Look again"];
}
