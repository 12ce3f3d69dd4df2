import type { Clock } from "../support/clock.ts";

/** The firmware refuses a time before its build date. This is a little before that of the oldest modelled release. */
const EARLIEST_SECONDS = Date.UTC(2024, 7) / 1000;
const MIN_SETTING_GAP_MS = 30 * 60_000;

/** The time of day as a radio knows it, from one boot to the next. */
export class RadioTime {
  #offsetMs: number | undefined;
  #setAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly clock: Clock,
    knowsTime: boolean,
  ) {
    this.#offsetMs = knowsTime ? 0 : undefined;
  }

  /** Since the Unix epoch, or 0 while the radio does not know. */
  seconds(): number {
    return this.#offsetMs === undefined ? 0 : Math.floor((this.clock.now() + this.#offsetMs) / 1000);
  }

  /** `set_time_only`, which is acknowledged even when it is passed over. */
  set(seconds: number): void {
    const now = this.clock.now();
    if (seconds < EARLIEST_SECONDS || now - this.#setAt < MIN_SETTING_GAP_MS) return;
    this.#offsetMs = seconds * 1000 - now;
    this.#setAt = now;
  }
}
