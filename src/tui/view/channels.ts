import type { FleetChannel } from "../../agent/api/types.ts";
import { labelOf } from "../../agent/client/message-line.ts";
import type { Message } from "../../agent/history/records.ts";
import { listNames } from "../../support/text.ts";
import { conversationOf } from "../model/destinations.ts";
import { bodyOf, type Mesh, type State } from "../model/state.ts";
import { type Line, span } from "../text/line.ts";
import { drawFacts, drawTable } from "../text/table.ts";
import { drawUnread } from "./messages.ts";
import { drawRule, formatSince } from "./parts.ts";

const KEYS = {
  none: { cell: span("none", "bad"), meaning: "None: texts go out in the clear" },
  default: { cell: span("public", "warn"), meaning: "The default, which every radio has: anybody can read it" },
  private: { cell: span("private", "good"), meaning: "Private" },
  unknown: { cell: span("unknown", "dim"), meaning: "Not known" },
};

export function drawChannels(state: State, { channels, recent }: Mesh, selected: number): Line[] {
  const body = bodyOf(state);
  const lastOn = ({ index }: FleetChannel): Message | undefined =>
    recent.find(({ conversation }) => conversation === conversationOf(index));
  const excerpt = (last?: Message): string => (last ? `${labelOf(last).who}: ${last.text.replaceAll("\n", " ")}` : "");
  const table = drawTable<FleetChannel>(
    [
      { title: "#", width: 1, cell: ({ index }) => span(String(index), "dim") },
      { title: "Channel", width: 12, cell: ({ name }) => span(name, "accent") },
      { title: "Key", width: 7, cell: ({ key }) => KEYS[key].cell },
      { title: "New", width: 5, cell: ({ index }) => drawUnread(state, conversationOf(index)) },
      {
        title: "When",
        width: 6,
        isRight: true,
        cell: (each) => span(formatSince(lastOn(each)?.rxTime, state.now), "dim"),
      },
      { title: "Last message", width: 12, grows: true, cell: (each) => span(excerpt(lastOn(each))) },
    ],
    channels,
    selected,
    body,
  );
  const channel = channels[selected];
  if (!channel) return table;
  const { name, isPrimary, key, fingerprint, declaredAs, members } = channel;
  const facts = drawFacts([
    ["Role", isPrimary ? "Primary" : "Secondary"],
    ["Key", `${KEYS[key].meaning}${fingerprint ? `, fingerprint ${fingerprint}` : ""}`],
    ["Declared as", declaredAs],
    ["Declared on", listNames(members, 8)],
  ]);
  return [...table, [], drawRule(body.columns, [span(name, "strong")]), ...facts];
}
