import { type ErrorCode, FleetError } from "../../support/errors.ts";
import type { Failure, Frame, GetRoutes, PostRoutes } from "../api/types.ts";

/** Carries one request to an agent's API. */
export type Transport = (path: string, init: RequestInit) => Promise<Response>;

export interface Subscription {
  /** Resolves when the frames end, because the agent stopped or `close` was called. Subscribe again for more. */
  closed: Promise<void>;
  close(): void;
}

type QueryOf<Path extends keyof GetRoutes> = GetRoutes[Path]["query"];

/** An agent's API, wherever it runs. Every failure is a `FleetError`: `unreachable` when the agent is not there. */
export interface AgentClient {
  get<Path extends keyof GetRoutes>(
    path: Path,
    ...query: Path extends `${string}:id${string}` ? [QueryOf<Path>] : [QueryOf<Path>?]
  ): Promise<GetRoutes[Path]["answer"]>;
  post<Path extends keyof PostRoutes>(path: Path, body: PostRoutes[Path]["body"]): Promise<PostRoutes[Path]["answer"]>;
  /** Resolves once the listener has had `hello`. Nothing that happens after that is missed. */
  subscribe(listener: (frame: Frame) => void): Promise<Subscription>;
  /** Ends its requests and subscriptions, and stops an agent that was started for it. */
  close(): Promise<void>;
}

const GONE = "The agent does not answer. Is fleet watch still running?";

/** A client over any transport. `onClose` runs at its end. */
export function createClient(transport: Transport, onClose?: () => Promise<void>): AgentClient {
  const ending = new AbortController();
  const gone = (): never => {
    throw new FleetError("unreachable", GONE);
  };
  const request = async (path: string, init: RequestInit): Promise<Response> => {
    if (ending.signal.aborted) gone();
    const response = await transport(path, { signal: ending.signal, ...init }).catch(gone);
    if (response.ok) return response;
    const { code, error } = (await response.json().catch(gone)) as Failure;
    throw new FleetError(code as ErrorCode, error);
  };
  const ask = async <Answer>(path: string, init: RequestInit): Promise<Answer> =>
    (await (await request(path, init)).json().catch(gone)) as Answer;

  return {
    get(path, ...[query]) {
      const { id, ...rest }: { id?: string } = query ?? {};
      const search = new URLSearchParams();
      for (const [key, value] of Object.entries(rest)) if (value !== undefined) search.set(key, String(value));
      return ask(`${path.replace(":id", encodeURIComponent(id ?? ""))}?${search}`, {});
    },
    post: (path, body) =>
      ask(path, { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) }),
    async subscribe(listener) {
      const leaving = new AbortController();
      const signal = AbortSignal.any([leaving.signal, ending.signal]);
      const frames = readFrames(await request("/api/events", { signal }), signal);
      const hello = await frames.next();
      if (hello.done) return gone();
      listener(hello.value);
      const closed = (async () => {
        for await (const frame of frames) if (!signal.aborted) listener(frame);
      })();
      return { closed, close: () => leaving.abort() };
    },
    async close() {
      ending.abort();
      await onClose?.();
    },
  };
}

/** The frames of a stream of server-sent events, until it ends for any reason. */
async function* readFrames({ body }: Response, signal: AbortSignal): AsyncGenerator<Frame> {
  const reader = body?.getReader();
  const stop = (): void => void reader?.cancel().catch(() => {});
  const decoder = new TextDecoder();
  let rest = "";
  signal.addEventListener("abort", stop);
  try {
    while (!signal.aborted) {
      const chunk = await reader?.read().catch(() => undefined);
      if (!chunk || chunk.done) return;
      const events = (rest + decoder.decode(chunk.value, { stream: true })).split("\n\n");
      rest = events.pop() ?? "";
      for (const event of events) yield JSON.parse(event.slice("data: ".length));
    }
  } finally {
    signal.removeEventListener("abort", stop);
    stop();
  }
}
