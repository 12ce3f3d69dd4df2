import { useEffect, useState } from "preact/hooks";
import type { Frame, GetRoutes } from "../../../agent/api/types.ts";
import { type Answer, get, messageOf, type Query } from "./api.ts";
import { inTurn } from "./in-turn.ts";
import { epoch, onFrame } from "./live.ts";

/** An answer on its way. After a failure, `data` is the last good one. */
export interface Pending<T> {
  data?: T | undefined;
  error?: string | undefined;
  retry(): void;
}

interface Refresh {
  everySeconds?: number;
  /** Whether a frame makes the answer old. It is read once. */
  on?(frame: Frame): boolean;
}

/** A route's answer, asked again after each gap in the connection. It stays while that to a new query is awaited. */
export function useAnswer<Path extends keyof GetRoutes>(
  path: Path,
  query: Query<Path>,
  { everySeconds, on }: Refresh = {},
): Pending<Answer<Path>> {
  const [state, setState] = useState<Omit<Pending<Answer<Path>>, "retry">>({});
  const [tries, setTries] = useState(0);

  useEffect(() => {
    let isWanted = true;
    const load = inTurn(async () => {
      if (!isWanted) return;
      const result = await get(path, query).then(
        (data) => ({ data, error: undefined }),
        (error) => ({ error: messageOf(error) }),
      );
      if (isWanted) setState((old) => ({ ...old, ...result }));
    });
    void load();
    const timer = everySeconds && setInterval(() => document.hidden || load(), everySeconds * 1000);
    const stops = [epoch.follow(load), onFrame((frame) => on?.(frame) && load())];
    return () => {
      isWanted = false;
      clearInterval(timer);
      for (const stop of stops) stop();
    };
  }, [path, JSON.stringify(query), tries]);

  return { ...state, retry: () => setTries(tries + 1) };
}
