import { resolvePath } from "../../link/serial/usb-ports.ts";
import { FleetError } from "../../support/errors.ts";
import { printable } from "../../support/text.ts";

/** Who in this process has which serial port. The system's own lock cannot name a holder, and not every program takes it. */
export class Holds {
  readonly #holders = new Map<string, string>();

  get isEmpty(): boolean {
    return this.#holders.size === 0;
  }

  /** By any of the port's names. */
  holderOf(path: string): string | undefined {
    return this.#holders.get(resolvePath(path));
  }

  insistOnFree(path: string): void {
    const holder = this.holderOf(path);
    if (holder) throw new FleetError("locked", `${printable(path)} is held by ${holder}.`);
  }

  /** Takes a port, or fails at once. Gives its release. */
  take(path: string, holder: string): () => void {
    this.insistOnFree(path);
    const key = resolvePath(path);
    this.#holders.set(key, holder);
    return () => void this.#holders.delete(key);
  }

  async during<T>(path: string, holder: string, work: () => Promise<T>): Promise<T> {
    const release = this.take(path, `${holder}, which is still running`);
    try {
      return await work();
    } finally {
      release();
    }
  }
}
