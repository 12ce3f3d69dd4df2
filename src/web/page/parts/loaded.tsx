import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Pending } from "../state/answer.ts";
import { connection } from "../state/live.ts";
import { useStore } from "../state/store.ts";
import { Empty } from "./layout.tsx";

/** Its child once there is data, and until then what is going on. */
export function Loaded<T>({ from, children }: { from: Pending<T>; children(data: T): ComponentChildren }) {
  const { data, error, retry } = from;
  // A lost connection has its own notice, above every view.
  const isDown = useStore(connection).state === "down";
  const again = (
    <button type="button" class="link-button" onClick={retry}>
      Try again
    </button>
  );
  if (data === undefined && !error) return <p class="loading">Loading…</p>;
  if (data === undefined)
    return (
      <Empty icon="warn" title="This could not be loaded">
        {error} {again}
      </Empty>
    );
  return (
    <>
      {error && !isDown && (
        <p class="muted" role="status">
          This may be out of date. {error} {again}
        </p>
      )}
      {children(data)}
    </>
  );
}

/** Code that only some views need. A browser remembers a failed import, so only a reload tries again. */
export function useModule<T>(load: () => Promise<T>): Pending<T> {
  const [state, setState] = useState<{ data?: T; error?: string }>({});
  useEffect(() => {
    load().then(
      (data) => setState({ data }),
      () => setState({ error: "The agent did not send this part of the page. It may have stopped, or been updated." }),
    );
  }, [load]);
  return { ...state, retry: () => location.reload() };
}
