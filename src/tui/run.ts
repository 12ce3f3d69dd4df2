import type { OpenOptions } from "../agent/client/open.ts";
import type { Place, Target } from "../agent/client/target.ts";
import { repeat, SECOND } from "../agent/time.ts";
import type { ScanLink } from "../link/scan.ts";
import { systemClock } from "../support/clock.ts";
import { messageOf } from "../support/errors.ts";
import { Connection } from "./connection.ts";
import { findAgents, findDeclared, findRadios } from "./find-choices.ts";
import { openMessageLog } from "./message-log.ts";
import { type Effect, type Event, initialState, type Size } from "./model/state.ts";
import { update } from "./model/update.ts";
import { readSettings, writeSettings } from "./settings-file.ts";
import { openTerminal } from "./terminal.ts";
import { abilitiesOf, paintLine } from "./text/paint.ts";
import type { Theme } from "./text/theme-names.ts";
import { drawScreen } from "./view/screen.ts";

export interface ChatOptions {
  /** Without one, the only running agent or else the connection screen. */
  target?: Target;
  place: Place;
  open: OpenOptions;
  /** Where the connection screen looks for radios. */
  links: readonly ScanLink[];
  theme?: Theme;
  logFile?: string;
}

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Runs the chat in the process's terminal, until it is quit or signalled. */
export async function runChat({ target, place, open, links, theme, logFile }: ChatOptions): Promise<void> {
  const record = logFile === undefined ? undefined : openMessageLog(logFile);
  const abilities = abilitiesOf(place.env);
  const spell = abilities.isConsole ? (await import("any-ascii")).default : undefined;
  const agents = await findAgents(place);
  const remembered = readSettings(place.userFolder);
  let state = initialState({
    size: { columns: 0, rows: 0 },
    now: Date.now() / SECOND,
    settings: { ...remembered, theme: theme ?? remembered.theme },
    options: { logFile, runsBots: open.runsBots === true },
  });
  let connection: Connection | undefined;
  let closing: Promise<void> | undefined;
  let savesTo = place.userFolder;
  const { promise: ended, resolve: quit, reject: crash } = Promise.withResolvers<void>();
  const complain = (text: string): void => tell({ type: "notice", text, isBad: true });

  function tell(event: Event): void {
    const next = update(state, event);
    const mustSave = next.state.settings !== state.settings;
    state = next.state;
    for (const effect of next.effects) perform(effect).catch(crash);
    if (mustSave) save();
    terminal.draw();
  }

  function save(): void {
    try {
      if (savesTo !== undefined) writeSettings(savesTo, state.settings);
    } catch (error) {
      savesTo = undefined;
      complain(`Settings are not kept. ${messageOf(error)}`);
    }
  }

  async function perform(effect: Effect): Promise<void> {
    switch (effect.type) {
      case "connect":
        connection = new Connection(effect.target, closing, { place, open, spell, record, tell });
        return;
      case "disconnect":
        closing = connection?.close() ?? closing;
        connection = undefined;
        return closing;
      case "scan":
        // A Bluetooth radio is silent until we have let go of it.
        await closing;
        return tell({ type: "found", sources: links, ...(await findRadios(links, spell)) });
      case "redraw":
        return terminal.draw(true);
      case "quit":
        return quit();
      default:
        return connection?.perform(effect);
    }
  }

  /** Agents and USB ports cost nothing to list, so they appear by themselves. */
  async function lookAround(): Promise<void> {
    const usb = links.filter((link) => link === "usb");
    const [running, { choices }] = await Promise.all([findAgents(place), findRadios(usb, spell)]);
    tell({ type: "found", sources: ["agent", ...usb], choices: [...running, ...choices] });
  }

  function render(size: Size): string[] {
    state = update(state, { type: "resize", size }).state;
    return drawScreen(state).map((line) => paintLine(line, state.settings.theme, abilities));
  }

  const terminal = openTerminal({ render, onKey: (key) => tell({ type: "key", key }), onFault: crash });
  const stopTicking = repeat(systemClock, SECOND, () => {
    tell({ type: "tick", now: Date.now() / SECOND });
    if (!connection) lookAround().catch(crash);
  });
  const stop = (): void => quit();
  for (const signal of SIGNALS) process.on(signal, stop);
  process.stdin.on("end", stop).on("error", stop);
  try {
    tell({ type: "start", target, choices: [...agents, ...findDeclared(place, complain)] });
    await ended;
  } finally {
    stopTicking();
    await Promise.allSettled([terminal.close(), perform({ type: "disconnect" })]);
    for (const signal of SIGNALS) process.off(signal, stop);
  }
}
