import { join } from "node:path";
import { ensureStateFolder } from "../apply/state.ts";
import { readText } from "../support/read-text.ts";
import { formatJson } from "../support/text.ts";
import { PRIVATE_FILE, writeFileAtomically } from "../support/write-file.ts";
import type { Settings } from "./model/state.ts";
import { THEMES } from "./text/theme-names.ts";

const NAME = "chat.json";
const VERSION = 1;
const MAX_BYTES = 64 * 1024;

/** What was remembered. Whatever is missing or damaged takes its default: none of it is worth a chat that does not start. */
export function readSettings(folder: string | undefined): Settings {
  const { theme, reconnects, last, read } = readStored(folder);
  const marks = Object.entries(read ?? {}).filter(([, id]) => Number.isSafeInteger(id));
  return {
    theme: THEMES.find((known) => known === theme) ?? THEMES[0],
    reconnects: reconnects !== false,
    last: typeof last === "string" ? last : undefined,
    read: Object.fromEntries(marks),
  };
}

function readStored(folder: string | undefined): Partial<Settings> {
  try {
    const stored = folder === undefined ? {} : JSON.parse(readText(join(folder, NAME), MAX_BYTES));
    return stored.version === VERSION ? stored : {};
  } catch {
    return {};
  }
}

export function writeSettings(folder: string, settings: Settings): void {
  ensureStateFolder(folder);
  writeFileAtomically(join(folder, NAME), formatJson({ version: VERSION, ...settings }), PRIVATE_FILE);
}
