import { ProcessTerminal, setCapabilities, TuiAltScreen } from "@earendil-works/pi-tui";
import type { Key, Size } from "./model/state.ts";
import { createKeyReader } from "./read-keys.ts";

export interface Terminal {
  /** Draws soon. Only the lines that differ are written, unless `all`. */
  draw(all?: boolean): void;
  /** Puts the terminal back as it was. A crash does that too. */
  close(): Promise<void>;
}

export interface TerminalUser {
  /** One painted line for each row. */
  render(size: Size): string[];
  onKey(key: Key): void;
  /** Gets what the other two throw. Left uncaught, it would be printed on the screen that is about to vanish. */
  onFault(error: unknown): void;
}

/** Takes over the process's terminal. */
export function openTerminal({ render, onKey, onFault }: TerminalUser): Terminal {
  const guarded = <T>(work: () => T): T | undefined => {
    try {
      return work();
    } catch (error) {
      onFault(error);
      return undefined;
    }
  };
  // Without this the library runs tmux to ask about links, which the chat has none of.
  setCapabilities({ images: null, trueColor: false, hyperlinks: false });
  const terminal = new ProcessTerminal();
  // The mouse is left to the terminal, for selecting and copying.
  const screen = new TuiAltScreen(terminal, true, undefined, { mouse: false });
  const root = {
    render: (columns: number) => guarded(() => render({ columns, rows: terminal.rows })) ?? [],
    handleInput: createKeyReader((key) => guarded(() => onKey(key))),
    invalidate() {},
    capturesViewportInput: true,
  };
  screen.setLayoutRoot(root);
  screen.setFocus(root);
  screen.start();
  return {
    draw: (all) => screen.requestRender(all),
    async close() {
      // Over a slow connection, the release of the last key would otherwise reach the shell.
      await terminal.drainInput(300);
      // An older Linux console has no second screen to leave.
      terminal.write("\u001b[0m\u001b[2J\u001b[H");
      screen.stop({ preserveScreen: true });
    },
  };
}
