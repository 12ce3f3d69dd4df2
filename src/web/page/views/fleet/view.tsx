import type { FleetView as View } from "../../../../agent/api/types.ts";
import { shortenCommit } from "../../../../agent/client/format.ts";
import { EventLog } from "../../parts/event-log.tsx";
import { Ago } from "../../parts/gauges.tsx";
import { Icon } from "../../parts/icon.tsx";
import { Notice } from "../../parts/layout.tsx";
import { connection, fleet } from "../../state/live.ts";
import { useStore } from "../../state/store.ts";
import { Recheck } from "./recheck.tsx";
import { judgeFleet } from "./standing.ts";
import { FleetTable } from "./table.tsx";

const MODES = { report: "Drift is reported", correct: "Drift is corrected", off: "Drift checks are off" };

/** Is the fleet as declared, and is it alive? */
export function FleetView() {
  const view = useStore(fleet);
  const { state } = useStore(connection);
  if (!view) return null;
  const [tone, verdict] = judgeFleet(view, state !== "down");
  return (
    <>
      <div class={`verdict ${tone}`}>
        <Icon name={tone} />
        <h1 aria-live="polite">{verdict}</h1>
        <ul class="dots muted">
          {view.checkedAt && (
            <li>
              Checked <Ago time={view.checkedAt} />
            </li>
          )}
          <li>{MODES[view.drift]}</li>
          <Commits view={view} />
        </ul>
        <div class="actions">
          <Recheck checkedAt={view.checkedAt} />
        </div>
      </div>
      {view.manifestError && (
        <Notice tone="bad" title="The manifests on disk are not in use.">
          The agent goes on with the last good ones. Mend this and commit: <samp>{view.manifestError}</samp>
        </Notice>
      )}
      {view.pullError && (
        <Notice tone="warn" title="The agent cannot pull from git.">
          New commits do not reach this gateway. <samp>{view.pullError}</samp>
        </Notice>
      )}
      {view.link.contested && (
        <Notice tone="warn" title="Another client keeps taking the radio.">
          A radio serves one at a time. Close the other one, or connect it to the agent's bridge.
        </Notice>
      )}
      <FleetTable nodes={view.nodes} />
      <div class="columns uneven">
        <EventLog title="Applies and drift" topic="fleet" empty="Nothing has drifted or been applied yet." />
        <EventLog title="Alerts" topic="alert" empty="No node has gone silent or run low." />
      </div>
    </>
  );
}

function Commits({ view: { commit, appliedCommit } }: { view: View }) {
  if (!commit) return <li>Not in git</li>;
  return (
    <>
      {appliedCommit && (
        <li>
          Applied commit <code title={appliedCommit}>{shortenCommit(appliedCommit)}</code>
        </li>
      )}
      {commit !== appliedCommit && (
        <li>
          Commit <code title={commit}>{shortenCommit(commit)}</code> is not fully applied
        </li>
      )}
    </>
  );
}
