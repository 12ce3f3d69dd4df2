// The page's line to the agent. Each attempt asks for the session first, because a browser does not tell why a
// WebSocket failed: that answer tells a stopped agent from a changed token, and both from a proxy that drops upgrades.
import type { FleetView, Frame } from "../../../agent/api/types.ts";
import { addressOf, get, session } from "./api.ts";
import { now, setAgentTime } from "./clock.ts";
import { createStore } from "./store.ts";

/** `polling`: requests are answered, but the WebSocket does not open. `since` is when the page was last current. */
export const connection = createStore<{ state: "connecting" | "live" | "polling" | "down"; since?: number }>({
  state: "connecting",
});
export const fleet = createStore<FleetView | undefined>(undefined);
/** Grows whenever frames may have been missed. Whatever follows frames then asks again. */
export const epoch = createStore(0);

const RETRY_MS = [500, 1000, 2000, 3000, 5000];
const POLL_MS = 10_000;
/** The agent sends a frame every 15 s. */
const SILENCE_MS = 35_000;
const HELLO_MS = 10_000;

const listeners = new Set<(frame: Frame) => void>();
let attempt = new AbortController();
let timer: ReturnType<typeof setTimeout> | undefined;
let failures = 0;
let heardAt = 0;

/** Returns a function that stops this listener. */
export function onFrame(listener: (frame: Frame) => void): () => void {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

/** Ends what is open or awaited, and starts again. */
export async function connect(): Promise<void> {
  const signal = endAttempt();
  const answer = await get("/api/session").catch(() => undefined);
  if (signal.aborted) return;
  if (!answer) return retry();
  session.set(answer);
  if (!answer.signedIn) return connection.set({ state: "connecting" });

  const socket = new WebSocket(addressOf("/api/events").href.replace(/^http/, "ws"));
  let onEnd = poll;
  timer = setTimeout(poll, HELLO_MS);
  signal.addEventListener("abort", () => socket.close());
  socket.addEventListener("close", () => onEnd(), { signal });
  const onMessage = ({ data }: MessageEvent<string>): void => {
    [onEnd, failures, heardAt] = [retry, 0, Date.now()];
    clearTimeout(timer);
    timer = setTimeout(retry, SILENCE_MS);
    receive(JSON.parse(data));
  };
  socket.addEventListener("message", onMessage, { signal });
}

/** Connects, and does so again when a phone wakes or finds a network: its socket may have died without a word. */
export function stayConnected(): void {
  const check = (): void => {
    const isCurrent = connection.get().state === "live" && Date.now() - heardAt < SILENCE_MS;
    if (!document.hidden && !isCurrent) void connect();
  };
  document.addEventListener("visibilitychange", check);
  addEventListener("online", check);
  void connect();
}

function receive(frame: Frame): void {
  if (frame.type === "hello" || frame.type === "beat") setAgentTime(frame.time);
  if (frame.type === "hello" || frame.type === "fleet") fleet.set(frame.fleet);
  for (const listener of [...listeners]) listener(frame);
  if (frame.type !== "hello") return;
  connection.set({ state: "live" });
  epoch.set(epoch.get() + 1);
}

function retry(): void {
  endAttempt();
  if (connection.get().state !== "down") connection.set({ state: "down", since: now.get() });
  timer = setTimeout(connect, RETRY_MS[failures++] ?? RETRY_MS.at(-1));
}

function poll(): void {
  const signal = endAttempt();
  const show = (view: FleetView & { generatedAt: number }): void => {
    if (signal.aborted) return;
    setAgentTime(view.generatedAt);
    fleet.set(view);
    connection.set({ state: "polling" });
    epoch.set(epoch.get() + 1);
    timer = setTimeout(connect, POLL_MS);
  };
  get("/api/fleet").then(show, () => signal.aborted || retry());
}

function endAttempt(): AbortSignal {
  clearTimeout(timer);
  attempt.abort();
  attempt = new AbortController();
  return attempt.signal;
}
