import type { Clock } from "../support/clock.ts";

/** Milliseconds of airtime in the last few periods. The oldest period is forgotten whole, as in the firmware. */
export class AirMeter {
  readonly #periods: number[];
  readonly #startedAt: number;
  #current = 0;
  #total = 0;

  constructor(
    private readonly clock: Clock,
    private readonly periodMs: number,
    periods: number,
  ) {
    this.#periods = Array<number>(periods).fill(0);
    this.#startedAt = clock.now();
  }

  add(ms: number): void {
    const index = this.#turn();
    this.#periods[index] = (this.#periods[index] ?? 0) + ms;
    this.#total += ms;
  }

  percent(): number {
    this.#turn();
    return this.#percentOf(this.#total);
  }

  /** How many periods of silence bring the figure down to `percent`. */
  periodsUntil(percent: number): number {
    const index = this.#turn();
    let [total, waited] = [this.#total, 0];
    while (this.#percentOf(total) > percent) total -= this.#periods[(index + ++waited) % this.#periods.length] ?? 0;
    return waited;
  }

  #percentOf(ms: number): number {
    return (100 * ms) / (this.periodMs * this.#periods.length);
  }

  /** Gives the index of the present period. */
  #turn(): number {
    const { length } = this.#periods;
    const now = Math.floor((this.clock.now() - this.#startedAt) / this.periodMs);
    for (let period = Math.max(this.#current, now - length) + 1; period <= now; period++) {
      this.#total -= this.#periods[period % length] ?? 0;
      this.#periods[period % length] = 0;
    }
    this.#current = now;
    return now % length;
  }
}
