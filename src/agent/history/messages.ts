import type { Database } from "bun:sqlite";
import { BROADCAST, formatNodeId } from "../../firmware/node-id.ts";
import { PortNum } from "../../firmware/protobufs.ts";
import type { NodeBook } from "./nodes.ts";
import type { Message, MessagePage } from "./records.ts";

type Kept = "rxTime" | "packetId" | "conversation" | "channel" | "channelName" | "text" | "snr" | "rssi" | "hopLimit";
type Flag = "pki" | "viaMqtt" | "reaction" | "wantResponse" | "settled";

/** A message as it is stored. It has a `payload` only where that is not its text in UTF-8. */
export type MessageRow = Pick<Message, Kept | "hops" | "replyId" | "requestId" | "delivery" | "error" | "origin"> &
  Record<Flag, boolean | number> & { sender: number; receiver: number; payload: Uint8Array | null };
type Stored = MessageRow & { id: number };

export type Progress = Pick<Message, "packetId" | "delivery" | "settled" | "error">;

export interface PageQuery {
  conversation?: string;
  /** Words that must all occur, whatever their case and accents. */
  search?: string;
  /** Ids. With `after` the page is the oldest messages that fit, otherwise the newest. */
  before?: number;
  after?: number;
  limit?: number;
}

/** A search looks at this many messages for one page, so that its cost does not grow with the history. */
export const SEARCH_SPAN = 50_000;
const MAX_WORDS = 8;
const COLUMNS = `rxTime packetId conversation sender receiver channel channelName text folded payload snr rssi hopLimit
  hops pki viaMqtt replyId reaction requestId wantResponse delivery settled error origin`.split(/\s+/);

/** The texts. Each is committed by the time that `add` returns. */
export class MessageStore {
  readonly #insert: (row: MessageRow) => number;

  constructor(
    private readonly database: Database,
    private readonly nodes: NodeBook,
  ) {
    const insert = database.query(`INSERT INTO messages (${COLUMNS}) VALUES (${COLUMNS.map((name) => `$${name}`)})`);
    const touch = database.query("INSERT OR REPLACE INTO conversations VALUES (?, ?)");
    this.#insert = database.transaction((row: MessageRow) => {
      // LIKE folds ASCII by itself.
      const folded = /[^ -~]/.test(row.text) ? fold(row.text) : null;
      const id = Number(insert.run({ ...row, folded }).lastInsertRowid);
      touch.run(row.conversation, id);
      return id;
    });
  }

  add(row: MessageRow): Message {
    return this.show({ ...row, id: this.#insert(row) });
  }

  update(id: number, { packetId, delivery, settled, error }: Progress): void {
    const sql = "UPDATE messages SET packetId = ?, delivery = ?, settled = ?, error = ? WHERE id = ?";
    this.database.query(sql).run(packetId, delivery, settled, error, id);
  }

  /** The ids of the oldest and the newest message. With none, `last` is below `first`. */
  span(): { first: number; last: number } {
    const sql = "SELECT (SELECT min(id) FROM messages) AS first, (SELECT max(id) FROM messages) AS last";
    const found = this.database.query<{ first: number | null; last: number | null }, []>(sql).get();
    return { first: found?.first ?? 1, last: found?.last ?? 0 };
  }

  /** Messages by their place in the whole history, counted from its start or, with `desc`, from its end. */
  slice(offset: number, limit: number, order: "asc" | "desc"): Message[] {
    const { first, last } = this.span();
    return order === "asc"
      ? this.#select("id >= ? ORDER BY id LIMIT ?", first + offset, limit)
      : this.#select("id <= ? ORDER BY id DESC LIMIT ?", last - offset, limit);
  }

  page({ conversation, search = "", before, after, limit = 200 }: PageQuery = {}): MessagePage {
    const { first, last } = this.span();
    const isForward = after !== undefined;
    const words = fold(search).split(/\s+/).filter(Boolean).slice(0, MAX_WORDS);
    const [floor, ceiling] = [Math.max(first, (after ?? 0) + 1), Math.min(last, (before ?? last + 1) - 1)];
    const reach = words.length > 0 ? SEARCH_SPAN - 1 : ceiling;
    const from = isForward ? floor : Math.max(floor, ceiling - reach);
    const to = isForward ? Math.min(ceiling, floor + reach) : ceiling;

    const tests = ["id BETWEEN ? AND ?", ...words.map(() => "coalesce(folded, text) LIKE ? ESCAPE '\\'")];
    const values = [from, to, ...words.map((word) => `%${word.replace(/[\\%_]/g, "\\$&")}%`)];
    if (conversation !== undefined) {
      tests.push("conversation = ?");
      values.push(conversation);
    }
    const order = `ORDER BY id ${isForward ? "" : "DESC"} LIMIT ?`;
    const found = this.#select(`${tests.join(" AND ")} ${order}`, ...values, limit + 1);
    const items = found.slice(0, limit);
    const unsearched = isForward ? (to < ceiling ? to : null) : from > floor ? from : null;
    const next = found.length > limit ? (items.at(-1)?.id ?? null) : unsearched;
    return { items: isForward ? items : items.reverse(), next };
  }

  /** The last message of each conversation, newest first. */
  latest(limit: number): Message[] {
    return this.#select(
      "id IN (SELECT lastId FROM conversations ORDER BY lastId DESC LIMIT ?) ORDER BY id DESC",
      limit,
    );
  }

  /** Closes the books on what an earlier run left open. Nothing is sent again: it may be stale by now. */
  settleAll(): void {
    this.database.run(`UPDATE messages SET settled = 1, delivery = iif(delivery = 'queued', 'failed', delivery),
      error = iif(delivery = 'queued', 'fleet stopped before it was sent.', error) WHERE settled = 0`);
  }

  show(row: Stored): Message {
    const [from, to] = [this.nodes.record(row.sender), this.nodes.record(row.receiver)];
    return {
      id: row.id,
      rxTime: row.rxTime,
      packetId: row.packetId,
      conversation: row.conversation,
      direction: row.delivery === null ? "in" : "out",
      fromId: formatNodeId(row.sender),
      toId: addresseeOf(row.receiver),
      fromShort: from?.short ?? null,
      fromLong: from?.long ?? null,
      toShort: to?.short ?? null,
      toLong: to?.long ?? null,
      channel: row.channel,
      channelName: row.channelName,
      text: row.text,
      snr: row.snr,
      rssi: row.rssi,
      hopLimit: row.hopLimit,
      hops: row.hops,
      pki: Boolean(row.pki),
      viaMqtt: Boolean(row.viaMqtt),
      replyId: row.replyId,
      reaction: Boolean(row.reaction),
      delivery: row.delivery,
      settled: Boolean(row.settled),
      error: row.error,
      origin: row.origin,
      portnum: PortNum.TEXT_MESSAGE_APP,
      app: "TEXT_MESSAGE_APP",
      requestId: row.requestId,
      wantResponse: Boolean(row.wantResponse),
      payload_b64: (row.payload ? Buffer.from(row.payload) : Buffer.from(row.text)).toString("base64"),
    };
  }

  #select(where: string, ...values: (string | number)[]): Message[] {
    const query = this.database.query<Stored, (string | number)[]>(`SELECT * FROM messages WHERE ${where}`);
    return query.all(...values).map((row) => this.show(row));
  }
}

/** A packet's `to` as the official client writes it. */
export function addresseeOf(nodeNumber: number): string {
  return nodeNumber === BROADCAST ? "^all" : formatNodeId(nodeNumber);
}

function fold(text: string): string {
  return text
    .toLowerCase()
    .normalize("NFKD")
    .replace(/[\u0300-\u036f\ufe0f]/gu, "")
    .replaceAll("\0", "")
    .normalize();
}
