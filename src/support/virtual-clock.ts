import type { Clock } from "./clock.ts";

interface Timer {
  at: number;
  callback: () => void;
}

const settle = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** A clock that jumps from timer to timer, so that minutes of radio time take milliseconds. */
export class VirtualClock implements Clock {
  #now: number;
  #timers: Timer[] = [];

  constructor(start = 0) {
    this.#now = start;
  }

  now(): number {
    return this.#now;
  }

  after(ms: number, callback: () => void): () => void {
    const timer = { at: this.#now + Math.max(0, ms), callback };
    this.#timers.splice(this.#timers.findLastIndex((other) => other.at <= timer.at) + 1, 0, timer);
    return () => {
      const index = this.#timers.indexOf(timer);
      if (index >= 0) this.#timers.splice(index, 1);
    };
  }

  /** Lets `ms` pass, firing every timer that falls due. */
  async advance(ms: number): Promise<void> {
    const end = this.#now + Math.max(0, ms);
    await settle();
    while (this.#fireNext(end)) await settle();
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
      if (!this.#fireNext(Number.POSITIVE_INFINITY)) throw new Error("The work is stuck: no timer is left to fire.");
      await settle();
    }
    return work;
  }

  #fireNext(notAfter: number): boolean {
    const timer = this.#timers[0];
    if (!timer || timer.at > notAfter) return false;
    this.#timers.shift();
    this.#now = timer.at;
    timer.callback();
    return true;
  }
}
