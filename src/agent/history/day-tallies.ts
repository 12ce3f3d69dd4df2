import type { Database } from "bun:sqlite";
import { HOUR } from "../../firmware/roles.ts";
import { directSnrOf, type Sample } from "./samples.ts";
import { hourOf } from "./time.ts";

/** How many hours the statistics cover, the present one included. */
export const WINDOW_HOURS = 24;

/** One node over the window. The SNR figures are of direct packets. */
export interface Tally {
  node: number;
  packets: number;
  samples: number;
  zeroHop: number;
  hopChanges: number;
  directSum: number;
  directCount: number;
  directMin: number | null;
  directMax: number | null;
  /** In how many hours it was heard, and the first and last of them. */
  hours: number;
  firstHour: number;
  lastHour: number;
}

const SUMS = ["packets", "samples", "zeroHop", "hopChanges", "directSum", "directCount"];
const TALLY = `SELECT node, ${SUMS.map((name) => `sum(${name}) AS ${name}`)}, min(directMin) AS directMin,
  max(directMax) AS directMax, count(*) AS hours, min(ts) AS firstHour, max(ts) AS lastHour
  FROM node_hours WHERE ts BETWEEN ? AND ? GROUP BY +node`;

/** Every node's last day. It is summed up from the database at most once an hour, and kept up in memory in between. */
export class DayTallies {
  #hour: number | undefined;
  #tallies = new Map<number, Tally>();

  constructor(private readonly database: Database) {}

  at(now: number): Tally[] {
    const hour = hourOf(now);
    if (hour !== this.#hour) {
      const rows = this.database.query<Tally, number[]>(TALLY).all(hour - (WINDOW_HOURS - 1) * HOUR, hour);
      [this.#hour, this.#tallies] = [hour, new Map(rows.map((tally) => [tally.node, tally]))];
    }
    return [...this.#tallies.values()];
  }

  /** Adds samples that have just been saved. */
  add(samples: readonly Sample[], ts: number): void {
    const hour = hourOf(ts);
    if (hour !== this.#hour) return;
    for (const sample of samples) {
      const tally = this.#tallies.get(sample.node) ?? blankTally(sample.node, hour);
      this.#tallies.set(sample.node, tally);
      tally.packets += sample.packets;
      tally.samples++;
      tally.hopChanges += sample.hopChanges;
      if (sample.hopsAway === 0) tally.zeroHop++;
      if (tally.lastHour !== hour) [tally.hours, tally.lastHour] = [tally.hours + 1, hour];
      const snr = directSnrOf(sample);
      if (snr === null) continue;
      tally.directSum += snr;
      tally.directCount++;
      tally.directMin = Math.min(tally.directMin ?? snr, snr);
      tally.directMax = Math.max(tally.directMax ?? snr, snr);
    }
  }
}

function blankTally(node: number, hour: number): Tally {
  const sums = { packets: 0, samples: 0, zeroHop: 0, hopChanges: 0, directSum: 0, directCount: 0 };
  return { node, ...sums, directMin: null, directMax: null, hours: 1, firstHour: hour, lastHour: hour };
}
