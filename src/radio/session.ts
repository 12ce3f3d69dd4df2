import { randomInt } from "node:crypto";
import { create, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import { tryDecode } from "../firmware/decode.ts";
import { type FromRadio, FromRadioSchema, ToRadioSchema } from "../firmware/protobufs.ts";
import type { Dial, Link } from "../link/link.ts";
import { type Clock, within } from "../support/clock.ts";
import { FleetError } from "../support/errors.ts";
import { printable } from "../support/text.ts";
import { describeFrame, type Trace } from "./trace.ts";

export type Frame = FromRadio["payloadVariant"];
export type Outgoing = NonNullable<MessageInitShape<typeof ToRadioSchema>["payloadVariant"]>;

export interface SessionOptions {
  clock: Clock;
  trace?: Trace;
  /** The radio's own warnings, already safe to print. */
  onWarning?: (text: string) => void;
}

/** A packet id that the radio has not seen: it ignores a reused one, even from an earlier connection. */
export function newPacketId(): number {
  return randomInt(2 ** 20, 2 ** 32);
}

/** One connection to a radio: decoded frames in and out, until the link ends or the radio restarts. */
export class Session {
  readonly ended: Promise<void>;
  readonly #listeners = new Set<(frame: Frame) => void>();
  readonly #endListeners = new Set<() => void>();
  #isOpen = true;
  #hasShakenHands = false;

  static async open(dial: Dial, options: SessionOptions): Promise<Session> {
    options.trace?.("link", "opening");
    const link = await dial();
    options.trace?.("link", "open");
    return new Session(link, options);
  }

  constructor(
    private readonly link: Link,
    readonly options: SessionOptions,
  ) {
    this.ended = this.#pump();
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  async send(payloadVariant: Outgoing): Promise<void> {
    if (!this.#isOpen) throw linkLost();
    const bytes = toBinary(ToRadioSchema, create(ToRadioSchema, { payloadVariant }));
    this.options.trace?.("wire", `→ ${payloadVariant.case}, ${bytes.length} bytes`);
    await this.link.send(bytes);
  }

  /** Calls `listener` with every frame. Returns a function that stops that. */
  listen(listener: (frame: Frame) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Sends a message, if any, and waits for the first frame that `pick` makes something of. Gives nothing on a time-out. */
  async exchange<T>(
    message: Outgoing | undefined,
    pick: (frame: Frame) => T | undefined,
    timeoutMs: number,
  ): Promise<T | undefined> {
    if (!this.#isOpen) throw linkLost();
    const { promise, resolve, reject } = Promise.withResolvers<T>();
    const onEnd = (): void => reject(linkLost());
    const stop = this.listen((frame) => {
      const picked = pick(frame);
      if (picked !== undefined) resolve(picked);
    });
    this.#endListeners.add(onEnd);
    try {
      if (message) this.send(message).catch(reject);
      return await within(this.options.clock, timeoutMs, promise);
    } finally {
      stop();
      this.#endListeners.delete(onEnd);
    }
  }

  /** Says goodbye, which lets a serial radio go back to its log and Bluetooth, and releases the link. */
  async close(): Promise<void> {
    const goodbye = this.send({ case: "disconnect", value: true }).catch(() => undefined);
    await within(this.options.clock, 1000, goodbye);
    await this.link.close();
    await this.ended;
  }

  async #pump(): Promise<void> {
    const { trace, onWarning } = this.options;
    for await (const bytes of this.link.received) {
      const message = tryDecode(FromRadioSchema, bytes);
      trace?.("wire", `← ${message ? describeFrame(message) : "(undecodable)"}, ${bytes.length} bytes`);
      if (!message) continue;
      const frame = message.payloadVariant;
      // A serial port can stay open across a restart, and then this frame is the only sign of one.
      if (frame.case === "rebooted" && this.#hasShakenHands) break;
      if (frame.case === "configCompleteId") this.#hasShakenHands = true;
      if (frame.case === "clientNotification") onWarning?.(printable(frame.value.message));
      for (const listener of this.#listeners) listener(frame);
    }
    this.#isOpen = false;
    trace?.("link", "closed");
    for (const listener of this.#endListeners) listener();
    await this.link.close();
  }
}

function linkLost(): FleetError {
  return new FleetError(
    "link-lost",
    "The radio closed the link. It restarted, or another client (a phone, a script) took its only connection.",
  );
}
