import {
  formatAge,
  formatMeasure,
  formatMoment,
  formatRoute,
  formatSpan,
  NOTHING,
  nameNode,
} from "../../agent/client/format.ts";
import { shortNameOf } from "../../agent/client/message-line.ts";
import { formatCourse, formatPlace } from "../../agent/client/place.ts";
import type { MeshNode, Quality } from "../../agent/history/records.ts";
import { count } from "../../support/text.ts";
import { listNodes } from "../model/destinations.ts";
import { textOf } from "../model/field.ts";
import { bodyOf, type Mesh, type State } from "../model/state.ts";
import { type Line, type Span, span, spread, type Tone, widthOf } from "../text/line.ts";
import { drawFacts, drawTable } from "../text/table.ts";
import { toneOf } from "./message-rows.ts";
import { drawField, drawRule, fill, formatSince } from "./parts.ts";

const QUALITIES: Record<Quality, Tone> = { good: "good", ok: "text", weak: "warn", bad: "bad" };
const LOW_BATTERY = 20;

export function drawBattery({ batteryLevel: level }: MeshNode): Span {
  if (level === null) return span(NOTHING, "dim");
  return level > 100 ? span("ext") : span(`${level}%`, level < LOW_BATTERY ? "bad" : "text");
}

/** A relayed packet's SNR is the relay's, so the number of hops stands in its place. */
function drawSignal(node: MeshNode): Span {
  if (node.isSelf) return span("self", "dim");
  if (node.snr === null || node.quality === null) return span(formatRoute(node), "dim");
  return span(node.snr.toFixed(1), QUALITIES[node.quality]);
}

function drawPosition({ position }: MeshNode): Span {
  return position ? span(`${position.latitude.toFixed(2)},${position.longitude.toFixed(2)}`) : span(NOTHING, "dim");
}

export function drawNodes(state: State, mesh: Mesh, selected: number): Line[] {
  const { columns, rows } = bodyOf(state);
  const nodes = listNodes(mesh, state.nodeFilter);
  const table = drawTable<MeshNode>(
    [
      { title: "Short", width: 5, cell: ({ id, short }) => span(shortNameOf(short, id), toneOf(id)) },
      { title: "Name", width: 14, grows: true, cell: (node) => span(nameNode(node)) },
      { title: "SNR", width: 6, isRight: true, cell: drawSignal },
      { title: "Heard", width: 6, isRight: true, cell: ({ lastHeard }) => span(formatSince(lastHeard, state.now)) },
      { title: "Batt", width: 4, isRight: true, cell: drawBattery },
      { title: "Position", width: 14, cell: drawPosition },
      { title: "Hardware", width: columns < 100 ? 13 : 24, cell: ({ hwModel }) => span(hwModel ?? NOTHING, "dim") },
    ],
    nodes,
    selected,
    { columns, rows: rows - 2 },
  );
  const all = count(mesh.nodes.length, "node");
  const total = [span(` ${textOf(state.nodeFilter) === "" ? all : `${nodes.length} of ${all}`} `, "dim")];
  const prompt = [span(" Find", "strong"), span(" › ", "dim")];
  const field = drawField(state.nodeFilter, columns - widthOf([...prompt, ...total]), "type a name or an id");
  return [...fill(table, rows - 2), drawRule(columns), spread([...prompt, ...field], total, columns)];
}

export function drawNodeDetail({ size, now }: State, mesh: Mesh, id: string): Line[] {
  const node = mesh.nodes.find((each) => each.id === id);
  if (!node) return [[span(` ${id} is no longer known.`, "dim")]];
  const { position, lastHeard, snr, rssi, voltage, channelUtilization, airUtilTx, uptimeSeconds } = node;
  const here = node.isSelf ? undefined : mesh.nodes.find(({ isSelf }) => isSelf)?.position;
  const join = (...parts: (string | false | null | undefined)[]): string => parts.filter(Boolean).join(", ");
  const battery =
    (node.batteryLevel ?? 0) > 100 ? "External power" : node.batteryLevel !== null && drawBattery(node).text;
  return [
    drawRule(size.columns, [span(shortNameOf(node.short, id), toneOf(id)), span(` ${nameNode(node)}`, "strong")]),
    ...drawFacts([
      ["Id", join(id, node.isFavorite && "favourite", node.isIgnored && "ignored")],
      ["Declared as", mesh.fleet.nodes.find((each) => each.id === id)?.name],
      ["Role", node.role],
      ["Hardware", join(node.hwModel, node.firmware && `firmware ${node.firmware}`)],
      ["Public key", node.publicKey ?? span("Not known yet", "warn")],
    ]),
    [],
    ...drawFacts([
      ["Last heard", lastHeard ? `${formatAge(now - lastHeard)}, ${formatMoment(lastHeard)}` : "Never"],
      ["Route", node.isSelf ? "This radio" : formatRoute(node)],
      [
        "Signal",
        snr !== null && join(`SNR ${formatMeasure(snr, "dB")} (${node.quality})`, rssi !== null && `RSSI ${rssi} dBm`),
      ],
      ["Packets", `${node.fromCount} from it, ${node.toCount} to it`],
      ["Battery", join(battery, voltage !== null && formatMeasure(voltage, "V", 2))],
      ["Channel use", channelUtilization !== null && formatMeasure(channelUtilization, "%")],
      ["Own airtime", airUtilTx !== null && formatMeasure(airUtilTx, "%")],
      ["Up for", uptimeSeconds !== null && formatSpan(uptimeSeconds)],
    ]),
    [],
    ...drawFacts([
      ["Position", position && formatPlace(position)],
      ["Altitude", position?.altitude != null && formatMeasure(position.altitude, "m", 0)],
      ["From here", position && here && formatCourse(here, position)],
    ]),
  ];
}
