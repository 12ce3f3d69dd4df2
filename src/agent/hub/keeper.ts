import type { Dial, Link } from "../../link/link.ts";
import type { ConnectOptions } from "../../radio/connect.ts";
import type { Address } from "../../support/address.ts";
import type { Clock } from "../../support/clock.ts";
import { FleetError, hasCode, messageOf } from "../../support/errors.ts";
import type { EventMap } from "../events.ts";
import { dateOf, MINUTE, SECOND } from "../time.ts";
import { CONTESTED, Contest, PEACE_MS } from "./contest.ts";
import type { LinkState } from "./hub.ts";
import { Line, type LineListener, type Reading } from "./line.ts";

/** The radio that is to be kept on the line. With a node number, any other is refused. */
export interface Gateway {
  address: Address;
  dial: Dial;
  nodeNumber?: number;
}

export interface KeeperOptions extends Pick<ConnectOptions, "trace"> {
  clock: Clock;
  /** The first pause before another attempt. */
  retryMs?: number;
  maxRetries?: number;
}

export interface KeeperListener extends LineListener {
  onUp(reading: Reading): void;
  onDown(): void;
  onChange(change: EventMap["link"] | undefined): void;
  onGiveUp(error: FleetError): void;
  /** Whether a client has just written something that may restart the radio. */
  expectsRestart(): boolean;
}

const LONGEST_PAUSE_MS = MINUTE;
const CLOSED = "The radio closed the link.";
const LENT = "The radio is lent to another fleet command.";

/** Keeps a line to the radio open, with pauses that double from one attempt to the next. */
export class Keeper {
  line: Line | undefined;
  state: LinkState;
  readonly #contest = new Contest();
  /** Why no link is to be open. */
  readonly #holds = new Set<{ why: string }>();
  #link: Link | undefined;
  #known: Reading["live"] | undefined;
  #attempt: Promise<FleetError | undefined> | undefined;
  #cancelTimer: (() => void) | undefined;
  #pauses = 0;
  #retries = 0;

  constructor(
    public gateway: Gateway,
    private readonly options: KeeperOptions,
    private readonly listener: KeeperListener,
  ) {
    const since = dateOf(options.clock);
    this.state = { url: gateway.address.url, connected: false, since, lastError: null, drops: 0, contested: false };
  }

  start(): void {
    this.#pauses = this.#retries = 0;
    void this.#retry();
  }

  /** Makes an attempt out of turn if the link is down, and rejects if that fails. */
  async reach(): Promise<void> {
    const error = this.line ? undefined : await this.#try();
    if (error) throw error;
  }

  /** Gives up this line for another. */
  async drop(why: string): Promise<void> {
    const { line } = this;
    if (line) this.#lose(why);
    await (line ? line.session.close() : this.#link?.close());
  }

  /** Closes the link, and opens none until the function that it gives is called. */
  async hold(why = LENT): Promise<() => void> {
    const hold = { why };
    this.#holds.add(hold);
    this.#cancelTimer?.();
    await this.drop(why);
    await this.#attempt;
    return () => {
      if (this.#holds.delete(hold) && this.#holds.size === 0) this.start();
    };
  }

  async #retry(): Promise<void> {
    const error = await this.#try();
    if (!error || this.line || this.#holds.size > 0) return;
    this.#change(
      { lastError: this.state.contested ? CONTESTED : error.message },
      { state: "retry", error: error.message },
    );
    if (this.#retries >= (this.options.maxRetries ?? Number.POSITIVE_INFINITY)) this.listener.onGiveUp(error);
    else this.#pause();
  }

  #pause(): void {
    const ms = Math.min((this.options.retryMs ?? 2 * SECOND) * 2 ** this.#pauses++, LONGEST_PAUSE_MS);
    this.#retries++;
    this.#after(ms, () => void this.#retry());
  }

  #try(): Promise<FleetError | undefined> {
    this.#attempt ??= this.#open()
      .catch((error) => {
        if (hasCode(error, "link-lost") && this.gateway.address.kind === "tcp") this.#contest.noteLoss();
        else this.#contest.reset();
        if (this.state.contested && !this.#contest.isOn) this.#change({ contested: false });
        return error instanceof FleetError ? error : new FleetError("unreachable", messageOf(error));
      })
      .finally(() => {
        this.#attempt = undefined;
      });
    return this.#attempt;
  }

  async #open(): Promise<undefined> {
    const { clock, trace } = this.options;
    const { dial, nodeNumber } = this.gateway;
    await this.#insistOnNoHold();
    this.#link = await dial();
    await this.#insistOnNoHold();
    this.#contest.noteAnswer();
    if (this.#contest.isOn && !this.state.contested)
      this.#change({ contested: true }, { state: "contested", error: CONTESTED });
    const line = new Line(this.#link, { clock, trace, nodeNumber, known: this.#known }, this.listener);
    const reading = await line.open();
    await this.#insistOnNoHold();

    [this.line, this.#known, this.#retries] = [line, reading.live, 0];
    if (!this.#contest.isOn) this.#pauses = 0;
    this.#after(PEACE_MS, () => {
      this.#contest.reset();
      if (this.state.contested) this.#change({ contested: false });
    });
    this.state = {
      ...this.state,
      url: this.gateway.address.url,
      connected: true,
      since: dateOf(clock),
      lastError: null,
    };
    this.listener.onUp(reading);
    this.listener.onChange({ state: "up" });
    line.release();
    void line.session.ended.then(() => {
      if (this.line !== line) return;
      if (this.gateway.address.kind === "tcp" && !this.listener.expectsRestart()) this.#contest.noteLoss();
      this.#lose(this.state.contested ? CONTESTED : CLOSED);
    });
  }

  async #insistOnNoHold(): Promise<void> {
    const [hold] = this.#holds;
    if (!hold) return;
    await this.#link?.close();
    throw new FleetError("locked", hold.why);
  }

  #lose(why: string): void {
    this.line?.release();
    this.line = undefined;
    this.listener.onDown();
    const state = { connected: false, since: dateOf(this.options.clock), lastError: why, drops: this.state.drops + 1 };
    this.#change(state, { state: "down", error: why });
    if (this.#holds.size === 0) this.#pause();
  }

  #after(ms: number, callback: () => void): void {
    this.#cancelTimer?.();
    this.#cancelTimer = this.options.clock.after(ms, callback);
  }

  #change(state: Partial<LinkState>, event?: EventMap["link"]): void {
    this.state = { ...this.state, ...state };
    this.listener.onChange(event);
  }
}
