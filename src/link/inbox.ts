/** Messages that a link's reader has not taken yet. A handshake with a full node database has about 300. */
const MAX_WAITING = 4096;

/** Turns a link's callbacks into the iterable that `Link.received` is. */
export class Inbox implements AsyncIterable<Uint8Array> {
  #waiting: Uint8Array[] = [];
  #wake: (() => void) | undefined;
  #ended = false;

  get ended(): boolean {
    return this.#ended;
  }

  /** Past the limit the oldest message is dropped, as the radio's own queues do. */
  push(message: Uint8Array): void {
    if (this.#ended) return;
    if (this.#waiting.push(message) > MAX_WAITING) this.#waiting.shift();
    this.#wake?.();
  }

  /** What has arrived is still delivered. */
  end(): void {
    this.#ended = true;
    this.#wake?.();
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    while (true) {
      const message = this.#waiting.shift();
      if (message) yield message;
      else if (this.#ended) return;
      else {
        await new Promise<void>((resolve) => {
          this.#wake = resolve;
        });
      }
    }
  }
}
