// A conversation can hold a million messages, so the page keeps a window on it: paging at one end drops from the other.
import type { Message, MessagePage } from "../../../../agent/history/records.ts";

export const WINDOW = 300;

/** Consecutive messages of one conversation, oldest first. */
export interface MessageWindow {
  items: readonly Message[];
  hasOlder: boolean;
  hasNewer: boolean;
}

export function openWindow({ items, next }: MessagePage): MessageWindow {
  return { items, hasOlder: next !== null, hasNewer: false };
}

export function addOlder(window: MessageWindow, { items, next }: MessagePage): MessageWindow {
  const all = [...items, ...window.items];
  return { items: all.slice(0, WINDOW), hasOlder: next !== null, hasNewer: window.hasNewer || all.length > WINDOW };
}

export function addNewer(window: MessageWindow, { items, next }: MessagePage): MessageWindow {
  const all = [...window.items, ...items];
  return { items: all.slice(-WINDOW), hasOlder: window.hasOlder || all.length > WINDOW, hasNewer: next !== null };
}

/** A message as it arrives. While the reader is further up, it never pushes out what they are reading. */
export function addLive(window: MessageWindow, message: Message, isAtEnd: boolean): MessageWindow {
  if (window.hasNewer || window.items.some(({ id }) => id === message.id)) return window;
  if (!isAtEnd && window.items.length >= WINDOW) return { ...window, hasNewer: true };
  return addNewer(window, { items: [message], next: null });
}

export function updateMessage(window: MessageWindow, message: Message): MessageWindow {
  return { ...window, items: window.items.map((old) => (old.id === message.id ? message : old)) };
}

/** Takes in the newest page after a gap in the connection. If that does not reach the window, it replaces it. */
export function catchUp(window: MessageWindow, page: MessagePage): MessageWindow {
  if (window.hasNewer) return window;
  const overlap = window.items.findIndex(({ id }) => id === page.items[0]?.id);
  if (overlap < 0 || page.next === null) return openWindow(page);
  return addNewer({ ...window, items: window.items.slice(0, overlap) }, { items: page.items, next: null });
}
