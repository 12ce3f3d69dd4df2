import { formatSpan, nameNode } from "../../agent/client/format.ts";
import { count } from "../../support/text.ts";
import type { Mesh, State } from "../model/state.ts";
import { fit, type Line, retone, span } from "../text/line.ts";
import { drawFacts } from "../text/table.ts";
import type { Theme } from "../text/theme-names.ts";
import { drawRule } from "./parts.ts";

const TITLES: Record<Theme, string> = {
  multicolour: "Multicolour",
  amber: "Amber",
  green: "Green phosphor",
  grey: "Grey",
};

export function drawSettings({ settings, options, size, now }: State, mesh: Mesh, selected: number): Line[] {
  const { fleet, radio, isOwn } = mesh;
  const { url, connected, since, drops } = fleet.link;
  const self = mesh.nodes.find(({ isSelf }) => isSelf);
  const heading = (title: string): Line => drawRule(size.columns, [span(title, "strong")]);
  const choices = drawFacts([
    ["Theme", `‹ ${TITLES[settings.theme]} ›`],
    ["At the start", `‹ ${settings.reconnects ? "Reconnect to the last radio" : "Ask which radio"} ›`],
  ]);
  const lost = drops > 0 ? `, lost ${count(drops, "time")}` : "";
  return [
    heading("Chat"),
    ...choices.map((line, index) => (index === selected ? retone(fit(line, size.columns), "selected") : line)),
    ...drawFacts([
      ["Message log", options.logFile ?? "Off"],
      ["Bots", isOwn ? (options.runsBots ? "On" : "Off") : "As the agent declares"],
    ]),
    [],
    heading("Link"),
    ...drawFacts([
      ["Address", url],
      ["Held by", isOwn ? "This chat" : `The agent of ${fleet.site}, fleet ${fleet.fleet}`],
      ["State", `${connected ? "Up" : "Down"} for ${formatSpan(Math.max(0, now - since))}${lost}`],
    ]),
    [],
    heading("Radio"),
    ...drawFacts([
      ["Name", self && `${nameNode(self)}, ${self.id}`],
      ["Hardware", self?.hwModel],
      ["Firmware", radio.firmware],
      ["Role", self?.role],
      ["Region", radio.region === "UNSET" ? span("Not set, so the radio transmits nothing", "bad") : radio.region],
      ["Preset", radio.preset && `${radio.preset}, hop limit ${radio.hopLimit}`],
    ]),
    [],
    [span(" To change the radio, edit the manifests and run fleet apply.", "dim")],
  ];
}
