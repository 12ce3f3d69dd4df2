import type { Clock } from "./clock.ts";

interface Timer {
  at: number;
  /** Of timers that fall due together, the first to be set fires first. */
  order: number;
  /** Nothing once it is cancelled. */
  callback: (() => void) | undefined;
  isQuiet: boolean;
}

const settle = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));
const isBefore = (a: Timer, b: Timer): boolean => a.at < b.at || (a.at === b.at && a.order < b.order);

/** A clock that jumps from timer to timer, so that minutes of radio time take milliseconds. */
export class VirtualClock implements Clock {
  #now: number;
  /** A binary heap, earliest first. */
  readonly #timers: Timer[] = [];
  #order = 0;
  #isStirred = false;

  constructor(start = 0) {
    this.#now = start;
  }

  now(): number {
    return this.#now;
  }

  after(ms: number, callback: () => void): () => void {
    return this.#add(ms, callback, false);
  }

  /** Like `after`, for a callback that wakes no promise unless it calls `stir`. The next timer follows with no pause. */
  quietlyAfter(ms: number, callback: () => void): () => void {
    return this.#add(ms, callback, true);
  }

  /** Lets promises run before the next timer fires. */
  stir(): void {
    this.#isStirred = true;
  }

  /** Lets `ms` pass, firing every timer that falls due. */
  async advance(ms: number): Promise<void> {
    const end = this.#now + Math.max(0, ms);
    await settle();
    while (this.#fireUntilStirred(end)) await settle();
    this.#now = end;
  }

  /** Lets time pass until `work` settles. Work that waits on real I/O needs the system clock instead. */
  async run<T>(work: Promise<T>): Promise<T> {
    let settled = false;
    const mark = (): void => {
      settled = true;
    };
    work.then(mark, mark);
    await settle();
    while (!settled) {
      if (!this.#fireUntilStirred(Number.POSITIVE_INFINITY)) {
        throw new Error("The work is stuck: no timer is left to fire.");
      }
      await settle();
    }
    return work;
  }

  /** Gives whether any timer fired. */
  #fireUntilStirred(notAfter: number): boolean {
    this.#isStirred = false;
    let fired = 0;
    // Quiet timers that renew themselves must not keep the event loop from ever turning.
    while (!this.#isStirred && fired < 10_000) {
      const timer = this.#timers[0];
      if (!timer || timer.at > notAfter) break;
      this.#removeFirst();
      if (!timer.callback) continue;
      this.#now = timer.at;
      this.#isStirred = !timer.isQuiet;
      fired++;
      timer.callback();
    }
    return fired > 0;
  }

  #add(ms: number, callback: () => void, isQuiet: boolean): () => void {
    const timer: Timer = { at: this.#now + Math.max(0, ms), order: this.#order++, callback, isQuiet };
    const timers = this.#timers;
    let index = timers.length;
    while (index > 0) {
      const parent = timers[(index - 1) >> 1] as Timer;
      if (!isBefore(timer, parent)) break;
      timers[index] = parent;
      index = (index - 1) >> 1;
    }
    timers[index] = timer;
    return () => {
      timer.callback = undefined;
    };
  }

  #removeFirst(): void {
    const timers = this.#timers;
    const last = timers.pop();
    if (!last || timers.length === 0) return;
    let index = 0;
    for (let child = 1; child < timers.length; child = 2 * index + 1) {
      if (child + 1 < timers.length && isBefore(timers[child + 1] as Timer, timers[child] as Timer)) child++;
      if (!isBefore(timers[child] as Timer, last)) break;
      timers[index] = timers[child] as Timer;
      index = child;
    }
    timers[index] = last;
  }
}
