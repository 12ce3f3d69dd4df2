import type { Database } from "bun:sqlite";
import { DAY } from "../../firmware/roles.ts";

/** How much is kept. */
export interface Retention {
  /** Seconds, for messages and events, and for the rest. */
  keepTexts: number;
  keep: number;
  /** Of messages, and of events. */
  maxRows: number;
}

export const IN_MEMORY: Retention = { keepTexts: Number.POSITIVE_INFINITY, keep: DAY, maxRows: 200 };

/** For a declared retention, of which 0 is for ever. */
export function retentionOf(ms: number): Retention {
  const keep = ms / 1000 || Number.POSITIVE_INFINITY;
  return { keepTexts: keep, keep, maxRows: Number.POSITIVE_INFINITY };
}

/** Rows for each table and call, so that a shortened retention does not stall the agent. */
const BATCH = 5000;

/** Deletes a batch of what has had its time. Gives whether there may be more. */
export function prune(database: Database, { keep, keepTexts, maxRows }: Retention, now: number): boolean {
  const expire = (table: string, key: string, time: string, age: number): number =>
    database
      .query(`DELETE FROM ${table} WHERE (${key}) IN (SELECT ${key} FROM ${table} WHERE ${time} < ? LIMIT ${BATCH})`)
      .run(now - age).changes;
  const deleted = [
    trimMessages(database, maxRows, now - keepTexts),
    trimStart(database, "events", "ts", maxRows, now - keepTexts),
    expire("samples", "ts, node", "ts", keep),
    expire("node_hours", "ts, node", "ts", Math.max(keep, DAY)),
    expire("node_quarters", "node, ts", "ts", Math.max(keep, DAY)),
    expire("minutes", "ts", "ts", 2 * DAY),
    expire("links", "sender, receiver", "ts", Math.min(keep, 7 * DAY)),
  ];
  return deleted.includes(BATCH);
}

/** Deletes the oldest messages: those past the newest `most`, and those from before `time`. */
export function trimMessages(database: Database, most: number, time = 0): number {
  const deleted = trimStart(database, "messages", "rxTime", most, time);
  const orphans = "DELETE FROM conversations WHERE lastId < coalesce((SELECT min(id) FROM messages), lastId + 1)";
  if (deleted > 0) database.query(orphans).run();
  return deleted;
}

/** Stops at the first row that may stay, so a row stamped by a clock that was behind takes no other with it. */
function trimStart(database: Database, table: string, column: string, most: number, time: number): number {
  const [first, last] = [`(SELECT min(id) FROM ${table})`, `(SELECT max(id) FROM ${table})`];
  const keeper = `SELECT id FROM ${table} WHERE id < ${first} + ${BATCH} AND id > ${last} - ? AND ${column} >= ? LIMIT 1`;
  return database.query(`DELETE FROM ${table} WHERE id < coalesce((${keeper}), ${first} + ${BATCH})`).run(most, time)
    .changes;
}
