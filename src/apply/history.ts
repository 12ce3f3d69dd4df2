import type { Change } from "../plan/plan.ts";
import { readJournal } from "./journal.ts";
import type { State } from "./state.ts";

const HISTORY = "history.jsonl";
const HISTORY_VERSION = 1;

/** One apply on one node. It holds no secret. */
export interface HistoryEntry {
  /** ISO 8601. */
  at: string;
  node: string;
  id: string;
  outcome: "applied" | "rolled-back" | "failed" | "interrupted" | "unfinished";
  /** The manifests' git commit, with `-dirty` when they differed from it. */
  commit: string | null;
  /** The snapshot from before it. */
  snapshot: string;
  writes: number;
  reboots: number;
  changes: Change[];
}

export function appendHistory(state: State, entry: HistoryEntry): void {
  // The line break comes first, so that a line torn by a power cut does not take the next one with it.
  state.append(HISTORY, `\n${JSON.stringify({ version: HISTORY_VERSION, ...entry })}`);
}

/** Every apply, oldest first, ending with those that are under way or were cut short. */
export function readHistory(state: State): HistoryEntry[] {
  const past = (state.read(HISTORY) ?? "").split("\n").flatMap((line): HistoryEntry[] => {
    try {
      const { version, ...entry } = JSON.parse(line);
      return version === HISTORY_VERSION ? [entry] : [];
    } catch {
      return [];
    }
  });
  const recorded = new Set(past.map(({ node, at }) => `${node} ${at}`));
  const open = readJournal(state).filter(({ node, startedAt }) => !recorded.has(`${node} ${startedAt}`));
  return [
    ...past,
    ...open.map(({ startedAt, node, id, commit, snapshot }) => ({
      at: startedAt,
      node,
      id,
      outcome: "unfinished" as const,
      commit,
      snapshot,
      writes: 0,
      reboots: 0,
      changes: [],
    })),
  ];
}
