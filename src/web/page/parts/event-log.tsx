import { useState } from "preact/hooks";
import { formatWords, shortenCommit } from "../../../agent/client/format.ts";
import type { LoggedEvent, Topic } from "../../../agent/history/records.ts";
import { useAnswer } from "../state/answer.ts";
import { Diff } from "./diff.tsx";
import { Ago } from "./gauges.tsx";
import { Icon } from "./icon.tsx";
import { Card, type Tone } from "./layout.tsx";
import { Loaded } from "./loaded.tsx";

const FIRST = 6;
const MORE = 20;
const MOST = 200;

const EVENTS: Record<string, [Tone, string]> = {
  drift: ["warn", "Drifted"],
  in_sync: ["good", "In sync"],
  unreachable: ["bad", "Unreachable"],
  check_failed: ["bad", "Check failed"],
  apply: ["good", "Applied and verified"],
  apply_failed: ["bad", "Apply failed"],
  node_silent: ["bad", "Went silent"],
  battery_low: ["warn", "Battery low"],
  node_heard: ["good", "Heard again"],
  battery_ok: ["good", "Battery recovered"],
  mesh_contested: ["warn", "Another client took the radio"],
  mesh_connect: ["good", "Connected"],
  mesh_disconnect: ["bad", "Disconnected"],
  mesh_error: ["warn", "Could not connect"],
};

/** One topic of the agent's log, newest first. */
export function EventLog({ title, topic, empty }: { title: string; topic: Topic; empty: string }) {
  const [limit, setLimit] = useState(FIRST);
  const log = useAnswer(
    "/api/log",
    { topic, limit },
    { on: (frame) => frame.type === "event" && frame.event.topic === topic },
  );
  return (
    <Card title={title}>
      <Loaded from={log}>
        {({ items, next }) => (
          <>
            {items.length === 0 && <p class="muted">{empty}</p>}
            <ol class="events">
              {items.map((event) => (
                <Entry key={event.id} event={event} />
              ))}
            </ol>
            {next !== null && limit < MOST && (
              <button type="button" class="button more" onClick={() => setLimit(Math.min(MOST, limit + MORE))}>
                Show older
              </button>
            )}
          </>
        )}
      </Loaded>
    </Card>
  );
}

function Entry({ event: { ts, event, node, detail, report } }: { event: LoggedEvent }) {
  const [tone, words] = EVENTS[event] ?? ["idle", formatWords(event)];
  const hasDiff = report && report.lines.length + report.problems.length > 0;
  const gist = report?.lines.length ? report.summary : "Details";
  return (
    <li class={tone}>
      <Icon name={tone} />
      <p>
        {node && <strong>{node} </strong>}
        {words}
      </p>
      <Ago time={ts} />
      {hasDiff ? (
        <details>
          <summary>{report.commit ? `${gist}, at ${shortenCommit(report.commit)}` : gist}</summary>
          <Diff report={report} />
        </details>
      ) : (
        !report && detail && <p class="muted">{detail}</p>
      )}
    </li>
  );
}
