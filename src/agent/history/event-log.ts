import type { Database } from "bun:sqlite";
import type { LoggedEvent, Topic } from "./records.ts";

export interface EventQuery {
  topic?: Topic;
  /** An event's id. */
  before?: number;
  limit: number;
}

type Row = Omit<LoggedEvent, "report"> & { report: string | null };

/** Stores an event, and gives its id. */
export function addEvent(
  database: Database,
  { ts, topic, event, node, detail, report }: Omit<LoggedEvent, "id">,
): number {
  const insert = database.query(
    "INSERT INTO events (ts, topic, event, node, detail, report) VALUES (?, ?, ?, ?, ?, ?)",
  );
  return Number(
    insert.run(ts, topic, event, node, detail, report === null ? null : JSON.stringify(report)).lastInsertRowid,
  );
}

/** Newest first. */
export function listEvents(database: Database, { topic, before, limit }: EventQuery): LoggedEvent[] {
  const sql = `SELECT * FROM events WHERE ${topic ? "topic = $topic AND" : ""} id < $before ORDER BY id DESC LIMIT $limit`;
  return database
    .query<Row, Record<string, string | number>>(sql)
    .all({ topic: topic ?? "", before: before ?? Number.MAX_SAFE_INTEGER, limit })
    .map((row) => ({ ...row, report: row.report === null ? null : JSON.parse(row.report) }));
}
