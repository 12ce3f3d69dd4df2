/*
 * A radio says nothing when it drops a packet, and it does so for a text within 2 s of the last and for all but four of
 * a burst. One client can mind that by itself. Several cannot, so their packets take turns here.
 */
import type { Clock } from "../../support/clock.ts";
import { FleetError } from "../../support/errors.ts";
import { SECOND } from "../time.ts";

export interface Job {
  send(): Promise<void>;
  isText?: boolean;
  /** How long the next job waits, unless the packet with this id is answered before. */
  gapMs: number;
  id?: number;
  /** It waits for a link that is down, for a while. */
  isPatient?: boolean;
}

interface Entry {
  job: Job;
  sent: PromiseWithResolvers<void>;
  onDone?: () => void;
  cancelExpiry?: () => void;
}

const TEXT_GAP_MS = 2200;
const PATIENCE_MS = 30 * SECOND;
const MAX_EACH = 32;
/** For patient jobs together, so that the bridge's clients never crowd out the agent. */
const MAX_PATIENT = 256;

const linkDown = (): FleetError => new FleetError("link-lost", "The link to the radio is down.");

export class SendQueue {
  /** By sender, the one whose turn is next first. */
  readonly #queues = new Map<object, Entry[]>();
  #state: "up" | "paused" | "down" = "down";
  #current: Entry | undefined;
  #cancelTimer: (() => void) | undefined;
  #textAt = Number.NEGATIVE_INFINITY;

  constructor(private readonly clock: Clock) {}

  /** Resolves when the radio has the job. `onDone` is called when it has had the time to act on it, or never will. */
  add(sender: object, job: Job, onDone?: () => void): Promise<void> {
    const queue = this.#queues.get(sender) ?? [];
    const entry: Entry = { job, onDone, sent: Promise.withResolvers() };
    const isFull =
      queue.length >= MAX_EACH ||
      (job.isPatient && this.#entries().filter(({ job }) => job.isPatient).length >= MAX_PATIENT);
    if (isFull) this.#fail(entry, new FleetError("refused", "Too many packets wait for the radio."));
    else {
      this.#queues.set(sender, [...queue, entry]);
      if (this.#state === "down") this.#strand(entry);
      this.#next();
    }
    return entry.sent.promise;
  }

  /** It pauses for a handshake, during which the radio would keep its answers back. */
  setState(state: "up" | "paused" | "down"): void {
    if (state === this.#state) return;
    this.#state = state;
    for (const entry of this.#entries()) state === "down" ? this.#strand(entry) : entry.cancelExpiry?.();
    if (state === "down") this.#finish(this.#current);
    this.#next();
  }

  noteAnswer(id: number): void {
    if (this.#current?.job.id === id) this.#finish(this.#current);
  }

  clear(): void {
    this.setState("down");
    for (const entry of this.#entries()) this.#fail(entry, linkDown());
  }

  #entries(): Entry[] {
    return [...this.#queues.values()].flat();
  }

  #strand(entry: Entry): void {
    const fail = (): void => this.#fail(entry, linkDown());
    if (entry.job.isPatient) entry.cancelExpiry = this.clock.after(PATIENCE_MS, fail);
    else fail();
  }

  #fail(entry: Entry, error: unknown): void {
    for (const [sender, queue] of this.#queues) {
      const rest = queue.filter((other) => other !== entry);
      if (rest.length === 0) this.#queues.delete(sender);
      else this.#queues.set(sender, rest);
    }
    entry.cancelExpiry?.();
    entry.sent.reject(error);
    entry.onDone?.();
  }

  #next(): void {
    if (this.#current) return;
    this.#cancelTimer?.();
    if (this.#state !== "up" || this.#queues.size === 0) return;
    const textWaitMs = this.#textAt + TEXT_GAP_MS - this.clock.now();
    const turn = this.#queues.entries().find(([, [first]]) => !first?.job.isText || textWaitMs <= 0);
    if (!turn) {
      this.#cancelTimer = this.clock.after(textWaitMs, () => this.#next());
      return;
    }
    const [sender, [entry, ...rest]] = turn as [object, [Entry, ...Entry[]]];
    this.#queues.delete(sender);
    if (rest.length > 0) this.#queues.set(sender, rest);
    this.#current = entry;
    void this.#send(entry);
  }

  async #send(entry: Entry): Promise<void> {
    await entry.job.send().then(entry.sent.resolve, entry.sent.reject);
    if (entry.job.isText) this.#textAt = this.clock.now();
    if (this.#current === entry) this.#cancelTimer = this.clock.after(entry.job.gapMs, () => this.#finish(entry));
  }

  #finish(entry: Entry | undefined): void {
    this.#current = undefined;
    entry?.onDone?.();
    this.#next();
  }
}
