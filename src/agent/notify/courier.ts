import type { Clock } from "../../support/clock.ts";
import { systemCodeOf } from "../../support/errors.ts";

/** One request to somebody's server. Its URL and headers may hold keys, so neither is ever reported. */
export interface Parcel {
  url: string;
  init?: RequestInit;
  timeoutMs: number;
  /** When the queue is full, others make room first. */
  isUrgent?: boolean;
}

export type Fate = "sent" | "retried" | "failed" | "dropped";

export const MAX_WAITING = 200;
/** The waits between tries. */
export const RETRY_MS: readonly number[] = [5_000, 20_000, 60_000, 300_000, 900_000];
const LONGEST_WAIT_MS = 900_000;

/** Takes requests to one server, in order and one at a time, and tries again what may yet work. */
export class Courier {
  readonly #waiting: Parcel[] = [];
  readonly #stopping = new AbortController();
  #isBusy = false;
  #cancelWait: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly tell: (fate: Fate, reason?: string) => void,
  ) {}

  add(parcel: Parcel): void {
    this.#waiting.push(parcel);
    if (this.#waiting.length > MAX_WAITING) {
      this.#waiting.splice(
        Math.max(
          0,
          this.#waiting.findIndex(({ isUrgent }) => !isUrgent),
        ),
        1,
      );
      this.tell("dropped", "too many are waiting");
    }
    if (!this.#isBusy) this.#next();
  }

  stop(): void {
    this.#stopping.abort();
    this.#cancelWait?.();
  }

  #next(): void {
    const parcel = this.#waiting.shift();
    this.#isBusy = parcel !== undefined;
    if (parcel) void this.#deliver(parcel, 0);
  }

  async #deliver(parcel: Parcel, retries: number): Promise<void> {
    const failure = await this.#attempt(parcel);
    if (this.#stopping.signal.aborted) return;
    const waitMs = failure?.mayPass ? RETRY_MS[retries] : undefined;
    this.tell(!failure ? "sent" : waitMs === undefined ? "failed" : "retried", failure?.reason);
    if (waitMs === undefined) return this.#next();
    const ms = Math.min(Math.max(waitMs, failure?.afterMs ?? 0), LONGEST_WAIT_MS);
    this.#cancelWait = this.clock.after(ms, () => void this.#deliver(parcel, retries + 1));
  }

  async #attempt({
    url,
    init,
    timeoutMs,
  }: Parcel): Promise<{ reason: string; mayPass: boolean; afterMs?: number } | undefined> {
    const late = AbortSignal.timeout(timeoutMs);
    try {
      // A redirect would carry the key to whichever server it names.
      const signal = AbortSignal.any([late, this.#stopping.signal]);
      const { ok, status, headers, body } = await fetch(url, { ...init, signal, redirect: "manual" });
      await body?.cancel().catch(() => {});
      if (ok) return undefined;
      const mayPass = status >= 500 || status === 408 || status === 429;
      return { reason: `HTTP ${status}`, mayPass, afterMs: (Number(headers.get("retry-after")) || 0) * 1000 };
    } catch (error) {
      return { reason: late.aborted ? "no answer in time" : (systemCodeOf(error) ?? "no connection"), mayPass: true };
    }
  }
}
