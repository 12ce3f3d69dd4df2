import type { Database } from "bun:sqlite";
import { formatNodeId } from "../../firmware/node-id.ts";
import { DAY, HOUR } from "../../firmware/roles.ts";
import type { Heard } from "./decode.ts";
import { qualityOf } from "./nodes.ts";
import type { SeriesPoint, SignalSample } from "./records.ts";
import { hourOf } from "./time.ts";

/** What was heard of one node in one period. */
export interface Sample extends Omit<SeriesPoint, "ts"> {
  node: number;
  lastHeard: number;
  hopChanges: number;
}

export interface SampleQuery {
  node?: number;
  since: number;
  limit: number;
  order: "asc" | "desc";
}

const MAX_POINTS = 500;
const QUARTER = DAY / 4;
const GAUGES = ["hopsAway", "batteryLevel", "voltage", "channelUtilization", "airUtilTx"] as const;
const NOTHING = {
  snr: null,
  hopsAway: null,
  batteryLevel: null,
  voltage: null,
  channelUtilization: null,
  airUtilTx: null,
};
const gauges = GAUGES.map((name) => `$${name}`);
const keepLatest = GAUGES.map((name) => `${name} = coalesce($${name}, ${name})`);

const ADD_SAMPLE = `INSERT INTO samples VALUES ($ts, $node, $lastHeard, $packets, $snr, ${gauges})
  ON CONFLICT DO UPDATE SET packets = packets + $packets, snr = coalesce($snr, snr), ${keepLatest}`;
const ADD_TO_HOUR = `INSERT INTO node_hours VALUES ($hour, $node, $packets, 1, $hopsAway IS 0, $hopChanges,
    coalesce($snr, 0), $snr NOT NULL, coalesce($direct, 0), $direct NOT NULL, $direct, $direct, ${gauges})
  ON CONFLICT DO UPDATE SET
    ${["packets", "samples", "zeroHop", "hopChanges", "snrSum", "snrCount", "directSum", "directCount"].map((name) => `${name} = ${name} + excluded.${name}`)},
    directMin = coalesce(min(directMin, $direct), directMin, $direct),
    directMax = coalesce(max(directMax, $direct), directMax, $direct), ${keepLatest}`;
const ADD_TO_QUARTER = `INSERT INTO node_quarters VALUES ($quarter, $node, $packets, coalesce($snr, 0), $snr NOT NULL, ${gauges})
  ON CONFLICT DO UPDATE SET packets = packets + $packets, snrSum = snrSum + excluded.snrSum,
    snrCount = snrCount + excluded.snrCount, ${keepLatest}`;

/** Signal, battery and channel use over time. A node gets a sample only for a period in which it was heard. */
export class Samples {
  readonly #open = new Map<number, Sample>();

  constructor(private readonly database: Database) {}

  /** `hopsBefore` is how far away the node was at its last packet. */
  hear({ packet: { from: node }, time, snr, hops, gauges }: Heard, hopsBefore: number | null): void {
    const sample = this.#open.get(node) ?? { node, lastHeard: time, packets: 0, hopChanges: 0, ...NOTHING };
    this.#open.set(node, sample);
    sample.packets++;
    if (hops !== null && hopsBefore !== null && hops !== hopsBefore) sample.hopChanges++;
    [sample.lastHeard, sample.snr, sample.hopsAway] = [time, snr, hops];
    if (!gauges) return;
    [sample.batteryLevel, sample.voltage] = [gauges.batteryLevel, gauges.voltage];
    [sample.channelUtilization, sample.airUtilTx] = [gauges.channelUtilization, gauges.airUtilTx];
  }

  /** Ends the period at `ts`, and gives its samples. */
  save(ts: number): Sample[] {
    const samples = [...this.#open.values()];
    this.#open.clear();
    const writes = [ADD_SAMPLE, ADD_TO_HOUR, ADD_TO_QUARTER].map((sql) => this.database.query(sql));
    for (const sample of samples) {
      const values = { ts, hour: hourOf(ts), quarter: ts - (ts % QUARTER), direct: directSnrOf(sample), ...sample };
      for (const write of writes) write.run(values);
    }
    return samples;
  }

  list({ node, since, limit, order }: SampleQuery): SignalSample[] {
    const [where, sort] = node === undefined ? ["", `, node ${order}`] : ["node = $node AND", ""];
    const sql = `SELECT * FROM samples WHERE ${where} ts >= $since ORDER BY ts ${order}${sort} LIMIT $limit`;
    const query = this.database.query<Sample & { ts: number }, Record<string, number>>(sql);
    return query.all({ node: node ?? 0, since, limit }).map(({ ts, hopsAway, lastHeard, ...sample }) => {
      const snr = directSnrOf({ snr: sample.snr, hopsAway });
      return { ts, id: formatNodeId(sample.node), snr, quality: qualityOf(snr), hopsAway, lastHeard };
    });
  }

  /** A node's chart, oldest first. The longer its span, the coarser the table that it is read from. */
  series(node: number, since: number, until: number): { stepSec: number; items: SeriesPoint[] } {
    const oldest = this.database.query<{ ts: number }, [number]>(
      "SELECT ts FROM node_hours WHERE node = ? ORDER BY ts LIMIT 1",
    );
    const start = Math.max(since, oldest.get(node)?.ts ?? until);
    const span = until - start;
    const [table, unit] =
      span > 8 * DAY ? ["node_quarters", QUARTER] : span > 2 * DAY ? ["node_hours", HOUR] : ["samples", 60];
    const snr = table === "samples" ? "avg(snr)" : "sum(snrSum) / sum(snrCount)";
    const stepSec = Math.max(1, Math.ceil(span / (MAX_POINTS - 2) / unit)) * unit;
    const sql = `SELECT max(ts) AS ts, sum(packets) AS packets, round(${snr}, 2) AS snr, min(hopsAway) AS hopsAway,
      ${GAUGES.slice(1).map((name) => `round(avg(${name}), 3) AS ${name}`)}
      FROM ${table} WHERE node = ? AND ts BETWEEN ? AND ? GROUP BY CAST(ts / ? AS INTEGER) ORDER BY 1`;
    const from = table === "samples" ? start : start - (start % unit);
    return { stepSec, items: this.database.query<SeriesPoint, number[]>(sql).all(node, from, until, stepSec) };
  }

  /** A node's last samples that hold its battery and channel figures, within a day, oldest first. */
  lastGauges(node: number, now: number, limit: number): SeriesPoint[] {
    const sql = `SELECT ts, packets, snr, ${GAUGES} FROM samples
      WHERE node = ? AND ts >= ? AND channelUtilization NOT NULL ORDER BY ts DESC LIMIT ?`;
    return this.database
      .query<SeriesPoint, number[]>(sql)
      .all(node, now - DAY, limit)
      .reverse();
  }
}

/** The SNR of a sample, if it is the node's own and not a relay's. */
export function directSnrOf({ snr, hopsAway }: Pick<Sample, "snr" | "hopsAway">): number | null {
  return hopsAway ? null : snr;
}
