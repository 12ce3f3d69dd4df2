import { useEffect, useState } from "preact/hooks";
import { Icon } from "../../parts/icon.tsx";
import { messageOf, post } from "../../state/api.ts";

/** A check over the air can take minutes. Past this, asking again is allowed. */
const PATIENCE_MS = 60_000;

/** Asks the agent to check one node, or all. It waits until `checkedAt` moves. */
export function Recheck({ node, checkedAt }: { node?: string; checkedAt: number | null }) {
  const [asked, setAsked] = useState<{ after: number | null }>();
  const [error, setError] = useState<string>();
  const isBusy = asked?.after === checkedAt;
  useEffect(() => {
    const timer = asked && setTimeout(() => setAsked(undefined), PATIENCE_MS);
    return () => clearTimeout(timer);
  }, [asked]);

  const ask = (): void => {
    if (isBusy) return;
    setAsked({ after: checkedAt });
    setError(undefined);
    post("/api/fleet/recheck", node ? { nodes: [node] } : {}).catch((refusal) => {
      setAsked(undefined);
      setError(messageOf(refusal));
    });
  };

  return (
    <>
      <button type="button" class="button" aria-disabled={isBusy} onClick={ask}>
        <Icon name="refresh" />
        {isBusy ? "Checking…" : node ? "Check again" : "Check now"}
        {node && <span class="unseen"> {node}</span>}
      </button>
      {error && (
        <p class="problem" role="alert">
          {error}
        </p>
      )}
    </>
  );
}
