import type { Failure, GetRoutes, PostRoutes, Session } from "../../../agent/api/types.ts";
import { createStore } from "./store.ts";

export type Query<Path extends keyof GetRoutes> = GetRoutes[Path]["query"];
export type Answer<Path extends keyof GetRoutes> = GetRoutes[Path]["answer"];

const PATIENCE_MS = 20_000;
const NO_ANSWER = "The agent does not answer. Check your network, and that fleet watch is running.";

/** Undefined until the agent has first answered. */
export const session = createStore<Session | undefined>(undefined);

/** Like `post`, it rejects with an error whose message is for the reader. */
export function get<Path extends keyof GetRoutes>(path: Path, query?: Query<Path>): Promise<Answer<Path>> {
  const { id = "", ...rest }: { id?: string } = query ?? {};
  const search = new URLSearchParams();
  for (const [key, value] of Object.entries(rest)) if (value !== undefined) search.set(key, String(value));
  return ask(`${path.replace(":id", encodeURIComponent(id))}?${search}`, {});
}

export function post<Path extends keyof PostRoutes>(
  path: Path,
  body: PostRoutes[Path]["body"],
): Promise<PostRoutes[Path]["answer"]> {
  return ask(path, { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) });
}

/** Loads the page anew, so that nothing of the fleet stays in its memory. */
export async function signOut(): Promise<void> {
  await ask("/api/session", { method: "DELETE" });
  location.reload();
}

/** Addresses are relative to the page, which a reverse proxy may have put under a path. */
export function addressOf(path: string): URL {
  return new URL(`.${path}`, location.href);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

async function ask<T>(path: string, init: RequestInit): Promise<T> {
  const signal = AbortSignal.timeout(PATIENCE_MS);
  const response = await fetch(addressOf(path), { ...init, signal }).catch(() => undefined);
  // A proxy in front of a stopped agent answers too, but not in JSON.
  const body: unknown = await response?.json().catch(() => undefined);
  if (response?.ok && body) return body as T;
  if (response?.status === 401) session.set({ version: 1, tokenRequired: true, signedIn: false, settings: null });
  throw new Error((body as Failure | undefined)?.error ?? NO_ANSWER);
}
