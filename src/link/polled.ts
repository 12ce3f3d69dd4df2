// Bluetooth and HTTP have no stream: a message is written whole, and the radio's are fetched one by one until none is left.
import pLimit from "p-limit";
import { type Clock, systemClock, within } from "../support/clock.ts";
import { FleetError } from "../support/errors.ts";
import { Inbox } from "./inbox.ts";
import type { Link } from "./link.ts";
import { GOODBYE } from "./wire.ts";

export interface Mailbox {
  write(message: Uint8Array): Promise<void>;
  /** Empty when nothing waits. */
  read(): Promise<Uint8Array>;
  /** Gives up the connection, and fails what is under way. It never rejects. */
  release(): Promise<void>;
}

export interface PolledLink extends Link {
  /** Reads now: the radio says that something waits. */
  wake(): void;
}

/** The pause between empty reads starts short after any traffic, and grows. */
const PAUSE = { firstMs: 15, growth: 1.5, lastMs: 1000 };
/** An ESP32 holds three frames ready for Bluetooth. */
const MAX_STALE_FRAMES = 8;

/** The session outlives a client. This ends one that was left half way, which would make a handshake skip channels. */
export async function resetSession(mailbox: Mailbox): Promise<void> {
  await mailbox.write(GOODBYE);
  for (let stale = 0; stale < MAX_STALE_FRAMES && (await mailbox.read()).length > 0; stale++);
}

/** A link that ends at the first failure of its mailbox. */
export function pollMailbox(mailbox: Mailbox, place: string, clock: Clock = systemClock): PolledLink {
  const inbox = new Inbox();
  const inTurn = pLimit(1);
  let alarm = Promise.withResolvers<true>();
  let releasing: Promise<void> | undefined;
  const wake = (): void => alarm.resolve(true);
  const close = (): Promise<void> => {
    inbox.end();
    wake();
    releasing ??= mailbox.release();
    return releasing;
  };

  async function poll(): Promise<void> {
    for (let pauseMs = PAUSE.firstMs; !inbox.ended; ) {
      // Set before the read, so that a call that comes during it is not missed.
      alarm = Promise.withResolvers();
      const message = await inTurn(() => (inbox.ended ? new Uint8Array() : mailbox.read()));
      if (message.length > 0) inbox.push(message);
      const isBusy = message.length > 0 || inbox.ended || (await within(clock, pauseMs, alarm.promise));
      pauseMs = isBusy ? PAUSE.firstMs : Math.min(pauseMs * PAUSE.growth, PAUSE.lastMs);
    }
  }
  poll().catch(close);

  const send = (message: Uint8Array): Promise<void> =>
    inTurn(async () => {
      if (inbox.ended) throw new FleetError("link-lost", `The connection to ${place} is closed.`);
      // A commit can end the link before its write is confirmed. As on a socket, the message then counts as sent.
      await mailbox.write(message).then(wake, close);
    });
  return { received: inbox, send, close, wake };
}
