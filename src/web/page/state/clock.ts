import { createStore } from "./store.ts";

const TICK_MS = 10_000;
let offset = 0;

/** The agent's time in epoch seconds. Ages are measured by it, as a gateway without internet may be hours off. */
export const now = createStore(Date.now() / 1000);

export function setAgentTime(seconds: number): void {
  offset = seconds - Date.now() / 1000;
  now.set(seconds);
}

setInterval(() => now.set(Date.now() / 1000 + offset), TICK_MS);
