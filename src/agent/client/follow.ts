import { type Clock, sleep, systemClock } from "../../support/clock.ts";
import { failureOf } from "../../support/errors.ts";
import type { Frame } from "../api/types.ts";
import type { MessagePage } from "../history/records.ts";
import type { AgentClient, Subscription } from "./client.ts";

export interface Follower {
  onFrame(frame: Frame): void;
  /** The agent has gone. A `hello` frame says that it is back. */
  onGone(): void;
}

const AGAIN_MS = 1000;

/**
 * Passes on an agent's frames through its restarts, until the function that it gives is called. Messages that came
 * during a gap follow the next `hello`, so each is passed on once and in order.
 */
export async function follow(client: AgentClient, follower: Follower, clock: Clock = systemClock): Promise<() => void> {
  let isStopped = false;
  let subscription: Subscription | undefined;
  let seen: { id: number; startedAt: number } | undefined;
  const pass = (frame: Frame): void => {
    if (isStopped) return;
    if (seen && frame.type === "message") seen.id = Math.max(seen.id, frame.message.id);
    follower.onFrame(frame);
  };
  const catchUp = async (hello: Frame & { type: "hello" }): Promise<void> => {
    const { lastMessageId, fleet } = hello;
    seen ??= { id: lastMessageId, startedAt: fleet.startedAt };
    if (seen.startedAt !== fleet.startedAt || seen.id > lastMessageId) {
      // A history in memory counts from 1 again.
      const isSameHistory = (await client.get("/api/session")).settings?.historyOn && seen.id <= lastMessageId;
      seen = { id: isSameHistory ? seen.id : 0, startedAt: fleet.startedAt };
    }
    pass(hello);
    for (let after: number | null = seen.id; after !== null && after < lastMessageId; ) {
      const { items, next }: MessagePage = await client.get("/api/messages/page", { after });
      for (const message of items) if (message.id <= lastMessageId) pass({ type: "message", message });
      after = next;
    }
  };
  const subscribe = async (): Promise<void> => {
    let held: Frame[] | undefined = [];
    subscription = await client.subscribe((frame) => (held ? held.push(frame) : pass(frame)));
    try {
      for (const frame of held) frame.type === "hello" ? await catchUp(frame) : pass(frame);
      held = undefined;
    } finally {
      if (held || isStopped) subscription.close();
    }
  };

  await subscribe();
  void (async () => {
    while (!isStopped) {
      await subscription?.closed;
      if (!isStopped) follower.onGone();
      while (!isStopped && (await failureOf(subscribe))) await sleep(clock, AGAIN_MS);
    }
  })();
  return () => {
    isStopped = true;
    subscription?.close();
  };
}
