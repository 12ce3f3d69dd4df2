import { byteLength, splitText } from "../../agent/outbox/split.ts";
import { count } from "../../support/text.ts";
import { address, type Destination, listDestinations, slotOf } from "../model/destinations.ts";
import { indexIn } from "../model/list.ts";
import { countUnread, isUnread, windowOf } from "../model/log.ts";
import { bodyOf, type Mesh, type State } from "../model/state.ts";
import { blank, clip, type Line, type Span, span, spread, widthOf } from "../text/line.ts";
import { drawTable } from "../text/table.ts";
import { GUTTER, toneOf } from "./message-rows.ts";
import { drawField, drawParagraph, drawRule, fill, formatSince } from "./parts.ts";

const WELCOME = "No messages yet. Type one and press Enter. Tab chooses a channel or a node.";

export function drawMessages(state: State, mesh: Mesh): Line[] {
  const { log, size } = state;
  const { rows, end, height } = windowOf(state);
  const shown = rows.slice(Math.max(0, end - height), end).map(({ message, row, line }) => {
    return [row === 0 && isUnread(log, message) ? span("● ", "warn") : blank(GUTTER), ...line];
  });
  const lines = shown.length > 0 ? shown : drawParagraph(WELCOME, "dim", size.columns);
  const below = new Set(rows.slice(end).map(({ message }) => message)).size;
  const note = below > 0 ? [span(`↓ ${below} newer, Esc`, "warn")] : [];
  return [...fill([], height - lines.length), ...lines, drawRule(size.columns, [], note), drawDraft(state, mesh)];
}

/** The prompt always names where Enter would send the text. */
function drawDraft(state: State, mesh: Mesh): Line {
  const { columns } = state.size;
  const { to, text } = address(state, mesh);
  const name = to && slotOf(to.id) === undefined ? span(`DM ${to.label}`, "direct") : span(to?.label ?? "", "accent");
  const prompt = [
    blank(1),
    ...clip([to ? name : span("Which one?", "bad")], Math.floor(columns / 3)),
    span(" › ", "dim"),
  ];
  const counter = [blank(1), drawCounter(text, mesh), blank(1)];
  return spread([...prompt, ...drawField(state.draft, columns - widthOf(prompt) - widthOf(counter))], counter, columns);
}

function drawCounter(text: string, { maxBytes, maxParts }: Mesh): Span {
  const bytes = byteLength(text.trim());
  if (bytes <= maxBytes) return span(`${bytes}/${maxBytes}`, "dim");
  const parts = splitText(text, maxBytes).length;
  return parts > maxParts ? span(`${bytes}, too long`, "bad") : span(`${bytes} in ${count(parts, "part")}`, "warn");
}

export function drawUnread(state: State, conversation: string): Span {
  const unread = countUnread(state.log, conversation);
  return span(unread > 0 ? `● ${unread}` : "", "warn");
}

export function drawPicker(state: State, mesh: Mesh, { filter, selected }: NonNullable<State["picker"]>): Line[] {
  const { columns, rows } = bodyOf(state);
  const choices = listDestinations(mesh, filter);
  const isChannel = ({ id }: Destination): boolean => slotOf(id) !== undefined;
  const table = drawTable<Destination>(
    [
      { title: "To", width: 12, cell: (each) => span(each.label, isChannel(each) ? "accent" : toneOf(each.id)) },
      {
        title: "Name",
        width: 18,
        cell: (each) => (isChannel(each) ? span("Channel", "dim") : span(each.long ?? each.id)),
      },
      { title: "New", width: 5, cell: ({ id }) => drawUnread(state, id) },
      { title: "When", width: 6, isRight: true, cell: ({ last }) => span(formatSince(last?.rxTime, state.now), "dim") },
      {
        title: "Last message",
        width: 12,
        grows: true,
        cell: ({ last }) => span(last?.text.replaceAll("\n", " ") ?? "", "dim"),
      },
    ],
    choices,
    indexIn(
      choices.map(({ id }) => id),
      selected,
    ),
    { columns, rows: rows - 2 },
  );
  const prompt = [span(" Send to", "strong"), span(" › ", "dim")];
  return [
    ...fill(choices.length > 0 ? table : [[span(" No channel or node has such a name.", "dim")]], rows - 2),
    drawRule(columns),
    [...prompt, ...drawField(filter, columns - widthOf(prompt) - 1, "type to narrow the list")],
  ];
}
