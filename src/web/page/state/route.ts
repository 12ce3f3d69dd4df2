import { createStore } from "./store.ts";

/** `#/messages/channel:0/42` is the view `messages`, its item `channel:0`, and a place in that. */
export const route = createStore(readRoute());
addEventListener("hashchange", () => route.set(readRoute()));

export function linkTo(...parts: (string | number)[]): string {
  return `#/${parts.map((part) => encodeURIComponent(part).replace("%3A", ":")).join("/")}`;
}

function readRoute(): { view: string; item: string | undefined; place: string | undefined } {
  const [, view, item, place] = location.hash.split("/").map(decode);
  return { view: view || "fleet", item: item || undefined, place };
}

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}
