import type { Target } from "../../agent/client/target.ts";
import { textOf } from "../model/field.ts";
import { indexIn } from "../model/list.ts";
import { listChoices } from "../model/lobby.ts";
import { bodyOf, type Choice, type Lobby, type State } from "../model/state.ts";
import { USB_PATIENCE_MS } from "../progress.ts";
import { cleanLine } from "../text/clean.ts";
import { blank, clip, type Line, span, widthOf } from "../text/line.ts";
import { drawTable } from "../text/table.ts";
import { drawField, drawParagraph, drawRule, fill } from "./parts.ts";

const SOURCES: Record<Choice["source"], string> = {
  ...{ agent: "Agent", declared: "Declared", last: "Last used", usb: "USB", ble: "Bluetooth", mdns: "Network" },
};
const NONE_FOUND = "No radio found. Plug one in, or type its address.";

const nameOf = ({ site, url }: Target): string => cleanLine([site, url].filter(Boolean).join(" at "));

/** The connection screen. */
export function drawLobby(state: State): Line[] {
  const { lobby } = state;
  const { columns, rows } = bodyOf(state);
  if (lobby.attempt) return centre(drawAttempt(lobby.attempt, columns), columns, rows);
  const { countdown, isScanning, error } = lobby;
  const status = [
    ...(isScanning ? [[span(" Looking for radios…", "dim")]] : []),
    ...lobby.problems.flatMap((problem) => drawParagraph(problem, "dim", columns).slice(0, 2)),
    ...(error ? drawParagraph(error, "bad", columns).slice(0, 5) : []),
  ].slice(-Math.max(1, rows - 6));
  const choices = listChoices(state);
  const room = rows - 4 - status.length;
  const table = drawTable<Choice>(
    [
      { title: "Radio", width: 9, cell: ({ source }) => span(SOURCES[source], "accent") },
      { title: "Address", width: 26, grows: true, cell: ({ url }) => span(cleanLine(url)) },
      { title: "Name", width: 28, cell: ({ name }) => span(name, "strong") },
    ],
    choices,
    textOf(lobby.address) === ""
      ? indexIn(
          choices.map(({ url }) => url),
          lobby.selected,
        )
      : -1,
    { columns, rows: room },
  );
  const list = choices.length > 0 ? table : isScanning || countdown ? [] : drawParagraph(NONE_FOUND, "text", columns);
  const prompt = [span(" Address", "strong"), span(" › ", "dim")];
  const foot: Line = countdown
    ? [span(` Connecting in ${countdown.seconds} s`, "warn"), span(` to ${nameOf(countdown.target)}`)]
    : [
        ...prompt,
        ...drawField(lobby.address, columns - widthOf(prompt) - 1, "or type a host, a serial port or ble://NAME"),
      ];
  return [[], ...fill(list, room + 1), ...status, drawRule(columns), foot];
}

function drawAttempt({ target, progress }: NonNullable<Lobby["attempt"]>, columns: number): Line[] {
  const title = [span("Connecting to "), span(nameOf(target), "strong")];
  if (progress?.stage !== "reading") {
    const waiting = progress ? `Waiting up to ${USB_PATIENCE_MS / 1000} s for the port…` : "Opening the link…";
    return [title, [], [], [], [span(waiting, "dim")]];
  }
  const { fraction, nodes, allNodes } = progress;
  const width = Math.min(40, columns - 4);
  const done = Math.round(fraction * width);
  const what = nodes > 1 ? `nodes: ${nodes}${allNodes ? ` of ${allNodes}` : ""}` : "the settings…";
  return [
    title,
    [],
    [span("█".repeat(done), "accent"), span("░".repeat(width - done), "dim")],
    [],
    [span(`Reading ${what}`, "dim")],
  ];
}

function centre(lines: Line[], columns: number, rows: number): Line[] {
  const centred = lines.map((line) => [blank(Math.floor((columns - widthOf(line)) / 2)), ...clip(line, columns)]);
  return [...fill([], Math.floor((rows - lines.length) / 2)), ...centred];
}
