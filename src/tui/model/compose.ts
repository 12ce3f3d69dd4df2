// The keys of the Messages tab and of its destination picker.
import { splitText } from "../../agent/outbox/split.ts";
import { listNames } from "../../support/text.ts";
import { address, listDestinations, slotOf } from "./destinations.ts";
import { EMPTY, editField, textOf } from "./field.ts";
import { indexIn, moveIn } from "./list.ts";
import { scroll, windowOf } from "./log.ts";
import { bodyOf, type Change, type Key, type Mesh, notice, type State } from "./state.ts";

/** The control character is what sets off a radio's buzzer. The picture is for its screen. */
const BELL = "🔔\u0007";

export function pressInMessages(state: State, mesh: Mesh, key: Key): Change {
  const page = (): number => Math.max(1, windowOf(state).height - 1);
  switch (key.name) {
    case "enter":
      return send(state, mesh, "");
    case "ctrl+g":
      return send(state, mesh, BELL);
    case "tab":
      return { picker: { filter: EMPTY } };
    case "up":
    case "down":
      return scroll(state, key.name === "up" ? -1 : 1);
    case "pageUp":
    case "pageDown":
      return scroll(state, key.name === "pageUp" ? -page() : page());
    case "escape":
      return { log: { ...state.log, anchor: undefined } };
    default:
      return { draft: editField(state.draft, key) ?? state.draft };
  }
}

function send(state: State, mesh: Mesh, ending: string): Change {
  const addressed = address(state, mesh);
  if (!addressed.to) {
    const ids = addressed.choices.map(({ id, label }) => (slotOf(id) === undefined ? id : `the channel ${label}`));
    return notice(`Several have that name: ${listNames(ids, 2)}. Use an id, or Tab.`, true);
  }
  const { id: to } = addressed.to;
  const text = `${addressed.text.trim()} ${ending}`.trim();
  if (text === "") return { to, draft: EMPTY };
  if (splitText(text, mesh.maxBytes).length > mesh.maxParts)
    return notice(`That is too long: a text may take ${mesh.maxParts} parts of ${mesh.maxBytes} bytes.`, true);
  const channel = slotOf(to);
  const request = channel === undefined ? { text, to } : { text, channel };
  const log = { ...state.log, anchor: undefined };
  return { to, draft: EMPTY, log, effects: [{ type: "send", request, typed: textOf(state.draft) }] };
}

export function pressInPicker(state: State, mesh: Mesh, picker: NonNullable<State["picker"]>, key: Key): Change {
  const ids = listDestinations(mesh, picker.filter).map(({ id }) => id);
  if (key.name === "escape") return { picker: undefined };
  if (key.name === "enter") {
    const to = ids[indexIn(ids, picker.selected)];
    return to === undefined ? {} : writeTo(state, mesh, to);
  }
  const selected = moveIn(ids, picker.selected, key.name === "tab" ? { name: "down" } : key, bodyOf(state).rows - 3);
  if (selected !== undefined) return { picker: { ...picker, selected } };
  const filter = editField(picker.filter, key);
  return filter ? { picker: { filter } } : {};
}

/** Turns to the draft with this destination. A name at the draft's start would overrule it, so that goes. */
export function writeTo(state: State, mesh: Mesh, to: string): Change {
  const draft = { before: address(state, mesh).text, after: "" };
  return { to, draft, tab: "Messages", picker: undefined, sheet: undefined };
}
