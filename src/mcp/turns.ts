/** A radio serves one client, and assistants make several calls at once. So the calls that share a link wait for each other. */
export class Turns {
  readonly #last = new Map<string, Promise<unknown>>();

  run<T>(links: Iterable<string>, work: () => Promise<T>): Promise<T> {
    const keys = [...new Set(links)];
    const result = Promise.all(keys.map((key) => this.#last.get(key))).then(work);
    const ended: Promise<unknown> = result
      .catch(() => undefined)
      .then(() => {
        for (const key of keys) if (this.#last.get(key) === ended) this.#last.delete(key);
      });
    for (const key of keys) this.#last.set(key, ended);
    return result;
  }
}
