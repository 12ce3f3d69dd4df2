import { type Clock, systemClock } from "../support/clock.ts";

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;

/** The date in milliseconds. A computer with no battery clock learns it after it starts, which only `Date` follows. */
export function dateOf(clock: Clock): number {
  return clock === systemClock ? Date.now() : Math.floor(clock.now());
}

/** Calls `callback` every `ms`. Returns a function that stops that. */
export function repeat(clock: Clock, ms: number, callback: () => void): () => void {
  const beat = (): void => {
    cancel = clock.after(ms, beat);
    callback();
  };
  let cancel = clock.after(ms, beat);
  return () => cancel();
}
