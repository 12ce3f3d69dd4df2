/** Seconds for which a packet's id is remembered. Some clients count theirs from the same start at each run. */
const MEMORY = 600;
const GENERATION = 4096;

/** Tells a packet that comes a second time: over MQTT and the air, as a retransmission, or after a restart. */
export class RecentPackets {
  #young = new Map<string, number>();
  #old = new Map<string, number>();

  /** Notes a packet, and gives whether it had been noted. */
  repeats(from: number, id: number, time: number): boolean {
    if (id === 0) return false;
    const key = `${from} ${id}`;
    const seenAt = this.#young.get(key) ?? this.#old.get(key);
    if (seenAt !== undefined && Math.abs(time - seenAt) < MEMORY) return true;
    if (this.#young.size >= GENERATION) [this.#old, this.#young] = [this.#young, new Map()];
    this.#young.set(key, time);
    return false;
  }
}
