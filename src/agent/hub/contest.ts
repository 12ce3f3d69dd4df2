import { MINUTE } from "../time.ts";

const LOSSES = 3;
/** Losses are forgotten once the link has lasted this long. */
export const PEACE_MS = 5 * MINUTE;

export const CONTESTED =
  "Another client keeps taking the radio, which serves one at a time. Stop that phone, script or dashboard, or point it at the bridge.";

/**
 * Tells eviction from other losses. The radio just closes the socket either way, but after a restart or a failure of
 * the network it is away for a while, and after an eviction it answers the very next attempt.
 */
export class Contest {
  #evictions = 0;
  #isSuspect = false;

  get isOn(): boolean {
    return this.#evictions >= LOSSES;
  }

  /** The radio has closed the link, though nobody had told it to restart. */
  noteLoss(): void {
    this.#isSuspect = true;
  }

  /** The radio has taken a connection. */
  noteAnswer(): void {
    if (this.#isSuspect) this.#evictions++;
    this.#isSuspect = false;
  }

  reset(): void {
    this.#evictions = 0;
    this.#isSuspect = false;
  }
}
