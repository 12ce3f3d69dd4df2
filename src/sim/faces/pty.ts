import { readdirSync } from "node:fs";
import { resolvePath } from "../../link/serial/usb-ports.ts";
import { FleetError } from "../../support/errors.ts";

/** A pseudo-terminal. Programs open `path` as they would a serial port. */
export interface Pty {
  path: string;
  terminal: Bun.Terminal;
}

const HUPCL = 0x400;

/** Linux only: Bun does not tell a terminal's path, so it is the one that is newly open. */
export function openPty(onData: (bytes: Uint8Array) => void): Pty {
  if (process.platform !== "linux") throw new FleetError("unsupported", "Virtual serial ports need Linux.");
  const openFiles = (): string[] => readdirSync("/proc/self/fd").map((fd) => resolvePath(`/proc/self/fd/${fd}`));
  const before = new Set(openFiles());
  const terminal = new Bun.Terminal({ data: (_, bytes) => onData(bytes) });
  const path = openFiles().find((file) => /^\/dev\/pts\/\d+$/.test(file) && !before.has(file));
  if (!path) throw new FleetError("unsupported", "Virtual serial ports need /proc and /dev/pts.");
  // No echo while nobody has it open. HUPCL is how a USB serial port starts.
  terminal.localFlags = 0;
  terminal.controlFlags |= HUPCL;
  return { path, terminal };
}
