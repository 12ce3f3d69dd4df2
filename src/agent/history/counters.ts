import type { Database } from "bun:sqlite";
import { HOUR } from "../../firmware/roles.ts";
import type { Heard } from "./decode.ts";
import { hourOf } from "./time.ts";

interface Counts {
  messages: number;
  with_text: number;
  with_payload: number;
}

const NONE: Counts = { messages: 0, with_text: 0, with_payload: 0 };
const ALWAYS = `messages_total messages_text messages_payload messages_duplicate send_total send_ok send_error
  texts_in texts_out mesh_connect mesh_disconnect mesh_error`.split(/\s+/);

/** Totals since the history began, and packets by the minute. A name with a colon belongs to a group: `app:TEXT_MESSAGE_APP`. */
export class Counters {
  readonly #totals = new Map(ALWAYS.map((name) => [name, 0]));
  readonly #changed = new Set<string>();
  /** What `save` has yet to add. */
  readonly #minutes = new Map<number, Counts>();

  constructor(private readonly database: Database) {
    const rows = database.query<{ name: string; value: number }, []>("SELECT * FROM counters").all();
    for (const { name, value } of rows) this.#totals.set(name, value);
  }

  add(name: string, amount = 1): void {
    this.#totals.set(name, this.get(name) + amount);
    this.#changed.add(name);
  }

  get(name: string): number {
    return this.#totals.get(name) ?? 0;
  }

  /** One group's counters, or without a name those of no group. */
  group(name?: string): Record<string, number> {
    const prefix = name === undefined ? "" : `${name}:`;
    const members = [...this.#totals].filter(([key]) => (prefix ? key.startsWith(prefix) : !key.includes(":")));
    return Object.fromEntries(members.map(([key, value]) => [key.slice(prefix.length), value]));
  }

  count({ data, app, text, time }: Pick<Heard, "data" | "app" | "text" | "time">): void {
    const minute = time - (time % 60);
    const counts = this.#minutes.get(minute) ?? { ...NONE };
    this.#minutes.set(minute, counts);
    const [hasText, hasPayload] = [text ? 1 : 0, data?.payload.length ? 1 : 0];
    counts.messages++;
    counts.with_text += hasText;
    counts.with_payload += hasPayload;
    this.add("messages_total");
    this.add("messages_text", hasText);
    this.add("messages_payload", hasPayload);
    this.add(`app:${app}`);
    if (data?.wantResponse) this.add(`requests:${app}`);
  }

  /** The packets of every hour from the one that holds `since` to the one that holds `until`, quiet ones too. */
  hours(since: number, until: number): (Counts & { hour: number })[] {
    return Array.from({ length: (hourOf(until) - hourOf(since)) / HOUR + 1 }, (_, index) => {
      const hour = hourOf(since) + index * HOUR;
      return { hour, ...this.between(hour, hour + HOUR) };
    });
  }

  /** The packets of the minutes that start at or after `since`, and before `until`. */
  between(since: number, until: number): Counts {
    const sql = `SELECT total(messages) AS messages, total(with_text) AS with_text, total(with_payload) AS with_payload
      FROM minutes WHERE ts >= ? AND ts < ?`;
    const sum = this.database.query<Counts, number[]>(sql).get(since, until) ?? { ...NONE };
    for (const [ts, counts] of this.#minutes) {
      if (ts >= since && ts < until) for (const key of Object.keys(NONE) as (keyof Counts)[]) sum[key] += counts[key];
    }
    return sum;
  }

  save(): void {
    const total = this.database.query("INSERT OR REPLACE INTO counters VALUES (?, ?)");
    const byMinute = this.database.query(`INSERT INTO minutes VALUES ($ts, $messages, $with_text, $with_payload)
      ON CONFLICT DO UPDATE SET messages = messages + $messages, with_text = with_text + $with_text,
      with_payload = with_payload + $with_payload`);
    const minutes = [...this.#minutes];
    this.#minutes.clear();
    for (const name of this.#changed) total.run(name, this.get(name));
    for (const [ts, counts] of minutes) byMinute.run({ ts, ...counts });
    this.#changed.clear();
  }
}
