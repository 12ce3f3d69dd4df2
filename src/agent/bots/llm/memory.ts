/*
 * Each thread has its latest exchanges, and a summary that names the last exchange that it covers. A prompt is the
 * summary and everything after that one, so nothing can fall between the two, however late or often summarizing fails.
 */
import type { LlmConfig } from "../../../manifest/agents-bots-config.ts";
import { dateOf } from "../../time.ts";
import type { Host } from "../host.ts";

const STEPS = [
  `
  CREATE TABLE bots_exchanges (
    id INTEGER PRIMARY KEY AUTOINCREMENT, thread TEXT NOT NULL, at INTEGER NOT NULL, question TEXT NOT NULL, answer TEXT NOT NULL
  );
  CREATE INDEX bots_exchanges_by_thread ON bots_exchanges (thread);
  CREATE INDEX bots_exchanges_by_time ON bots_exchanges (at);
  CREATE TABLE bots_summaries (
    thread TEXT PRIMARY KEY, through INTEGER NOT NULL, at INTEGER NOT NULL, summary TEXT NOT NULL
  ) WITHOUT ROWID;
  `,
];

export interface Exchange {
  id: number;
  question: string;
  answer: string;
}

export interface Recollection {
  summary: string;
  /** All that the summary does not cover, oldest first. */
  exchanges: Exchange[];
}

export interface Memory {
  recall(thread: string): Recollection;
  add(thread: string, question: string, answer: string): void;
  /** Does nothing if that exchange has been forgotten meanwhile. */
  summarize(thread: string, summary: string, through: Exchange): void;
  /** Every thread of a sender. */
  forget(senderId: string): void;
  /** Deletes what is too old. */
  prune(): void;
}

export function openMemory(host: Pick<Host, "clock" | "tables">, limits: LlmConfig["history"]): Memory {
  const database = host.tables("bots", STEPS);
  const query = <Row>(sql: string) => database.query<Row, (string | number)[]>(sql);
  const now = (): number => dateOf(host.clock);
  const summaryOf = (thread: string): { summary: string; through: number } =>
    (limits.summary &&
      query<{ summary: string; through: number }>("SELECT * FROM bots_summaries WHERE thread = ?").get(thread)) || {
      summary: "",
      through: 0,
    };
  const prune = (): void => {
    for (const table of ["bots_exchanges", "bots_summaries"])
      query(`DELETE FROM ${table} WHERE at <= ?`).run(limits.exchanges === 0 ? now() : now() - limits.maxAgeMs);
  };
  const trim = (thread: string): void => {
    const covered = limits.summary ? summaryOf(thread).through : Number.MAX_SAFE_INTEGER;
    query(
      `DELETE FROM bots_exchanges WHERE thread = ?1 AND id <= ?2
       AND id NOT IN (SELECT id FROM bots_exchanges WHERE thread = ?1 ORDER BY id DESC LIMIT ?3)`,
    ).run(thread, covered, limits.exchanges);
  };
  return {
    prune,
    recall(thread) {
      prune();
      trim(thread);
      const { summary, through } = summaryOf(thread);
      const sql = "SELECT id, question, answer FROM bots_exchanges WHERE thread = ? AND id > ? ORDER BY id";
      return { summary, exchanges: query<Exchange>(sql).all(thread, through) };
    },
    add(thread, question, answer) {
      if (limits.exchanges === 0) return;
      query("INSERT INTO bots_exchanges VALUES (NULL, ?, ?, ?, ?)").run(thread, now(), question, answer);
      trim(thread);
    },
    summarize(thread, summary, { id }) {
      query("INSERT OR REPLACE INTO bots_summaries SELECT thread, id, at, ? FROM bots_exchanges WHERE id = ?").run(
        summary,
        id,
      );
      trim(thread);
    },
    forget(senderId) {
      for (const table of ["bots_exchanges", "bots_summaries"])
        query(`DELETE FROM ${table} WHERE instr(thread, ?) = 1`).run(`${senderId} `);
    },
  };
}
