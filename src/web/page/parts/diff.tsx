import { useState } from "preact/hooks";
import type { NodeOutcome } from "../../../agent/history/records.ts";

/** A fresh radio differs in a hundred values, which would push the next node off the screen. */
const FIRST_LINES = 4;

/** A node's changes, notes and errors, as `fleet plan` shows them. */
export function Diff({ report: { lines, notes, problems } }: { report: NodeOutcome }) {
  const [isWhole, setWhole] = useState(false);
  const isCut = !isWhole && lines.length > FIRST_LINES + 1;
  // What was declared says more than what the firmware will change with it.
  const shown = isCut
    ? [...lines].sort((a, b) => Number(!!a.reason) - Number(!!b.reason)).slice(0, FIRST_LINES)
    : lines;
  return (
    <div class="diff">
      {lines.length > 0 && (
        <ul aria-label="Changes">
          {shown.map(({ path, from, to, reason }) => (
            <li key={path}>
              <code>{path}</code>{" "}
              <span>
                <code>
                  {from !== null && (
                    <>
                      <del>{from}</del> →{" "}
                    </>
                  )}
                  <ins>{to}</ins>
                </code>{" "}
                {reason && <small class="muted">{reason}</small>}
              </span>
            </li>
          ))}
        </ul>
      )}
      {isCut && (
        <button type="button" class="link-button" onClick={() => setWhole(true)}>
          Show all {lines.length} changes
        </button>
      )}
      {problems.map((problem) => (
        <p key={problem} class="problem">
          {problem}
        </p>
      ))}
      {notes.map((note) => (
        <p key={note} class="muted">
          {note}
        </p>
      ))}
    </div>
  );
}
