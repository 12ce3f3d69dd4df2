/*
 * A transaction outlives its client, and the radio then shows unsaved values as if they were its settings. No read can
 * tell. So an entry is written here before the first write and removed only once the radio has been read back: while
 * it stands, the next apply commits even if everything seems to be in sync.
 */
import { FleetError } from "../support/errors.ts";
import { formatJson, printable } from "../support/text.ts";
import { fileNameOf, type State } from "./state.ts";

const JOURNAL_VERSION = 1;

/** An apply that was begun on a node and not seen to its end. */
export interface Unfinished {
  node: string;
  id: string;
  /** ISO 8601. */
  startedAt: string;
  /** The snapshot from before the first write. */
  snapshot: string;
  /** The manifests' git commit. */
  commit: string | null;
  /** A transaction may be open on the radio. */
  uncommitted: boolean;
  /** In a cutover, from when the node is told to move: the gateway's radio settings before it, as `encodeValues` has them. */
  air?: Record<string, unknown>;
  /** How many relays were between the node and its gateway. */
  relays?: number;
}

/** Reads a JSON file of the state folder, refusing one that is damaged or from a later release. */
export function parseStateFile<T>(text: string, name: string, knownVersion: number): T {
  let content: { version?: unknown } | null = null;
  try {
    content = JSON.parse(text);
  } catch {
    // Reported below, without the parser's quotation of a file that may hold keys.
  }
  if (content?.version === knownVersion) return content as T;
  const cause =
    typeof content?.version === "number" && content.version > knownVersion
      ? "was written by a newer fleet. Update fleet"
      : "is damaged. Move it away";
  throw new FleetError("file", `${printable(name)} in the state folder ${cause}.`);
}

const pathOf = (node: string): string => `journal/${fileNameOf(node)}.json`;

/** Every unfinished apply. */
export function readJournal(state: State): Unfinished[] {
  return state.list("journal").flatMap((file) => {
    const text = state.read(`journal/${file}`);
    return text === undefined ? [] : [parseStateFile<Unfinished>(text, `journal/${file}`, JOURNAL_VERSION)];
  });
}

export async function writeUnfinished(state: State, entry: Unfinished): Promise<void> {
  await state.save(pathOf(entry.node), formatJson({ ...entry, version: JOURNAL_VERSION }));
}

export function clearUnfinished(state: State, { node }: Unfinished): void {
  state.remove(pathOf(node));
}
