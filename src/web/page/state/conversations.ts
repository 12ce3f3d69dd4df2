import type { Conversation } from "../../../agent/history/records.ts";
import type { Pending } from "./answer.ts";
import { get, messageOf } from "./api.ts";
import { inTurn } from "./in-turn.ts";
import { epoch, onFrame } from "./live.ts";
import { createKeptStore, createStore, type Store, useStore } from "./store.ts";

/** What was there before this browser's first visit counts as read. */
const FIRST_VISIT = "*";

const load = inTurn(() =>
  get("/api/conversations").then(
    ({ items }) => conversations.set({ data: items, retry: load }),
    (error) => conversations.set({ ...conversations.get(), error: messageOf(error) }),
  ),
);

export const conversations: Store<Pending<Conversation[]>> = createStore({ retry: load });
/** The id of the last message read in each conversation. */
const seen = createKeptStore<Record<string, number>>("seen", {}, (kept) => typeof kept === "object");

epoch.follow(load);
onFrame((frame) => {
  if (frame.type === "hello") {
    // Ids start again with a new database.
    const isNew = Object.values(seen.get()).some((id) => id > frame.lastMessageId);
    if (isNew || !(FIRST_VISIT in seen.get())) seen.set({ [FIRST_VISIT]: frame.lastMessageId });
  }
  if (frame.type === "radio") void load();
  if (frame.type !== "message") return;
  const { message } = frame;
  const { data = [] } = conversations.get();
  if (!data.some(({ id }) => id === message.conversation)) return void load();
  const updated = data.map((each) => (each.id === message.conversation ? { ...each, last: message } : each));
  conversations.set({ data: updated, retry: load });
});

/** The ids of the conversations that end in a message which this browser has not shown. */
export function useUnread(): Set<string> {
  const [{ data = [] }, read] = [useStore(conversations), useStore(seen)];
  const isUnread = ({ id, last }: Conversation): boolean =>
    last?.direction === "in" && last.id > (read[id] ?? read[FIRST_VISIT] ?? last.id);
  return new Set(data.filter(isUnread).map(({ id }) => id));
}

export function markRead(conversation: string, messageId: number): void {
  if (messageId > (seen.get()[conversation] ?? 0)) seen.set({ ...seen.get(), [conversation]: messageId });
}
