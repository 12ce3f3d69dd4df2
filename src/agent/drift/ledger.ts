import { parseStateFile } from "../../apply/journal.ts";
import { fileNameOf, type State } from "../../apply/state.ts";
import type { NodeReport } from "../../plan/report.ts";
import { formatJson } from "../../support/text.ts";
import type { NodeState } from "../status.ts";
import { HOUR } from "../time.ts";

const LEDGER_VERSION = 1;
/** A value that is in sync so long after its last correction has stayed. */
const STAYED_MS = 24 * HOUR;

export interface Entry extends NodeState {
  /** A digest of the node's declaration, as it was when the node was last checked. */
  declaration: string;
  /** By path: how often it has been corrected, and when last. */
  tries: Record<string, { count: number; at: number }>;
}

interface Stored {
  appliedCommit: string | null;
  nodes: Entry[];
}

/** What the agent knows of its nodes. It is kept on disk, so that a restart begins no new round of reboots or of airtime. */
export class Ledger {
  appliedCommit: string | null;
  readonly #entries: Map<string, Entry>;
  readonly #file: string;
  #saved = "";

  constructor(
    private readonly state: State,
    site: string,
  ) {
    this.#file = `agents/${fileNameOf(site)}/drift.json`;
    const text = state.read(this.#file);
    const stored = text === undefined ? undefined : parseStateFile<Stored>(text, this.#file, LEDGER_VERSION);
    this.appliedCommit = stored?.appliedCommit ?? null;
    this.#entries = new Map(stored?.nodes?.map((entry) => [entry.name, entry]));
  }

  of(name: string): Entry {
    const blank = { name, report: null, checkedAt: null, correctedAt: null, held: null, declaration: "", tries: {} };
    const entry = this.#entries.get(name) ?? blank;
    this.#entries.set(name, entry);
    return entry;
  }

  keepOnly(names: readonly string[]): void {
    const kept = new Set(names);
    for (const name of this.#entries.keys()) if (!kept.has(name)) this.#entries.delete(name);
  }

  /** Enters a check. Tries start anew with a new declaration, and for a value that has stayed. */
  enter(report: NodeReport, declaration: string, date: number): void {
    const entry = this.of(report.name);
    const wasRead = report.status === "in-sync" || report.status === "changes";
    const hasStayed = (path: string, at: number): boolean =>
      wasRead && date - at > STAYED_MS && !report.changes.some((change) => change.path === path);
    const tries = Object.entries(entry.tries).filter(([path, { at }]) => !hasStayed(path, at));
    const isRedeclared = declaration !== entry.declaration;
    Object.assign(entry, { report, checkedAt: date, held: null, declaration });
    entry.tries = isRedeclared ? {} : Object.fromEntries(tries);
  }

  countTry(name: string, paths: readonly string[], date: number, amount = 1): void {
    const { tries } = this.of(name);
    for (const path of paths) tries[path] = { count: (tries[path]?.count ?? 0) + amount, at: date };
  }

  /** A newer time alone is worth a write to an SD card only for a node over the air, which is dear to check again. */
  save(): void {
    const nodes = [...this.#entries.values()];
    const gist = nodes.map((entry) => (entry.report?.address?.startsWith("via ") ? entry : { ...entry, checkedAt: 0 }));
    const saved = JSON.stringify([this.appliedCommit, gist]);
    if (saved === this.#saved) return;
    this.state.write(this.#file, formatJson({ version: LEDGER_VERSION, appliedCommit: this.appliedCommit, nodes }));
    this.#saved = saved;
  }
}
