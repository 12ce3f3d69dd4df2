import { sleep, systemClock } from "../../support/clock.ts";
import { FleetError } from "../../support/errors.ts";
import type { FleetView, Frame, SendRequest } from "../api/types.ts";
import type { Message } from "../history/records.ts";
import type { Opened } from "./open.ts";

export interface DeliveryListener {
  /** The text is in the outbox, in these parts. */
  onQueued(parts: Message[], link: FleetView["link"]): void;
  /** Nothing more is awaited for this part. Parts come in their order. */
  onSettled(part: Message): void;
  /** Somebody else's text. */
  onHeard(message: Message): void;
}

/** The firmware refuses a text within 2 s of the last, and on a serial port it remembers that across clients. */
const LINGER_MS = 2100;

/** Sends one text as soon as the link allows, and gives its parts once each has gone as far as it will. */
export async function deliver(opened: Opened, request: SendRequest, listener: DeliveryListener): Promise<Message[]> {
  const { client, isOwn } = opened;
  const latest = new Map<number, Message>();
  let link: FleetView["link"] | undefined;
  let sentAt = Number.NEGATIVE_INFINITY;
  let change = Promise.withResolvers<void>();
  const take = (frame: Frame): void => {
    if (frame.type === "hello" || frame.type === "fleet") link = frame.fleet.link;
    if (frame.type === "message" && frame.message.direction === "in") listener.onHeard(frame.message);
    if (frame.type === "delivery") {
      // A part that goes a second time keeps its id, and gets a new packet.
      const before = latest.get(frame.message.id);
      if (!before || before.delivery === "queued") sentAt = systemClock.now();
      latest.set(frame.message.id, frame.message);
    }
    change.resolve();
  };
  const subscription = await client.subscribe(take);
  let isGone = false;
  void subscription.closed.then(() => {
    isGone = true;
    change.resolve();
  });
  const until = async <T>(find: () => T | undefined): Promise<T> => {
    for (; ; await change.promise) {
      const found = find();
      if (found) return found;
      if (isGone) throw new FleetError("link-lost", "The agent stopped, so it is not known what became of the text.");
      change = Promise.withResolvers();
    }
  };

  try {
    const tried = await until(() => (link?.connected || link?.lastError ? link : undefined));
    // A running agent keeps the text for a radio that is only restarting.
    if (isOwn && !tried.connected) throw new FleetError("unreachable", tried.lastError ?? "");
    const { messages } = await client.post("/api/send", request);
    listener.onQueued(messages, tried);
    const parts: Message[] = [];
    for (const { id } of messages) {
      const part = await until(() => (latest.get(id)?.settled ? latest.get(id) : undefined));
      parts.push(part);
      listener.onSettled(part);
    }
    if (!isOwn) return parts;
    await sleep(systemClock, Math.max(0, sentAt + LINGER_MS - systemClock.now()));
    // The radio may have refused a part meanwhile, even one that asked for no acknowledgement.
    const final = parts.map((part) => latest.get(part.id) ?? part);
    for (const [index, part] of final.entries()) if (part.delivery !== parts[index]?.delivery) listener.onSettled(part);
    return final;
  } finally {
    subscription.close();
  }
}
