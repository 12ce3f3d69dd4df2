import { existsSync } from "node:fs";
import { FleetError, messageOf } from "../../support/errors.ts";
import { readText } from "../../support/read-text.ts";
import { PRIVATE_FILE, writeFileAtomically } from "../../support/write-file.ts";
import type { Logger } from "../log.ts";

const VERSION = 1;
const ZERO = {
  /** The row of the next joke. */
  joke: 0,
  /** A UTC day, counted from 1970, and how many questions went to the model in it. */
  day: 0,
  questions: 0,
};

type Counts = typeof ZERO;

/** What is counted across restarts. It holds nothing that was said, so it is kept even with `history: off`. */
export interface Counters {
  readonly now: Readonly<Counts>;
  set(changes: Partial<Counts>): void;
}

/** The counters in a file, or without one in memory. A file that cannot be used does not silence the bots. */
export function openCounters(file: string | undefined, log: Logger): Counters {
  const now = { ...ZERO, ...(file && existsSync(file) ? read(file, log) : {}) };
  return {
    now,
    set(changes) {
      Object.assign(now, changes);
      try {
        if (file) writeFileAtomically(file, `${JSON.stringify({ version: VERSION, ...now })}\n`, PRIVATE_FILE);
      } catch (error) {
        log.warn(messageOf(error));
      }
    },
  };
}

function read(file: string, log: Logger): Partial<Counts> {
  let stored: Record<string, unknown> = {};
  try {
    stored = { ...JSON.parse(readText(file, 4096)) };
  } catch {
    log.warn(`${file} cannot be read. The jokes and the day's questions are counted from 0.`);
  }
  if (Number(stored.version) > VERSION)
    throw new FleetError("unsupported", `${file} was written by a newer fleet. Update fleet, or remove the file.`);
  const counts = Object.keys(ZERO).map((name) => [name, stored[name]] as const);
  return Object.fromEntries(counts.filter(([, value]) => Number.isSafeInteger(value) && Number(value) >= 0));
}
