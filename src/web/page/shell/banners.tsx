import { useRef } from "preact/hooks";
import { formatClock, formatMoment } from "../../../agent/client/format.ts";
import { Notice } from "../parts/layout.tsx";
import { connect, connection, fleet } from "../state/live.ts";
import { useStore } from "../state/store.ts";

/** What makes every view less than current. */
export function Banners() {
  const { state, since } = useStore(connection);
  const view = useStore(fleet);
  const loadedVersion = useRef<string | undefined>(undefined);
  loadedVersion.current ??= view?.fleet;

  return (
    <div class="banners">
      {state === "down" && (
        <Notice tone="bad" title="No connection to the agent.">
          {view && since && `This is how things stood at ${formatClock(since)}. `}
          Check your network, and that <code>fleet watch</code> is running. The page keeps trying.{" "}
          <button type="button" class="link-button" onClick={connect}>
            Try now
          </button>
        </Notice>
      )}
      {state === "polling" && (
        <Notice tone="warn" title="Live updates are blocked.">
          The page refreshes every 10 s. If a proxy is in between, let it pass WebSockets on <code>/api/events</code>.
        </Notice>
      )}
      {state !== "down" && view?.link.connected === false && (
        <Notice tone="bad" title="The agent has no link to its radio.">
          {view.link.lastError} It has been trying since {formatMoment(view.link.since)}.
        </Notice>
      )}
      {view && view.fleet !== loadedVersion.current && (
        <Notice tone="warn" title={`The agent now runs fleet ${view.fleet}.`}>
          <button type="button" class="link-button" onClick={() => location.reload()}>
            Reload the page
          </button>
        </Notice>
      )}
    </div>
  );
}
