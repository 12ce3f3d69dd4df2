import { Dialog } from "../../parts/dialog.tsx";
import { Loaded, useModule } from "../../parts/loaded.tsx";
import { useAnswer } from "../../state/answer.ts";

const loadEncoder = () => import("uqr");

/** The key is asked for only now, and is forgotten when the dialog closes. */
export function JoinDialog({ name, index, onClose }: { name: string; index?: number; onClose(): void }) {
  const answer = useAnswer("/api/channels/join", { index }, { on: ({ type }) => type === "radio" });
  const encoder = useModule(loadEncoder);
  return (
    <Dialog title={`Join ${name}`} onClose={onClose}>
      <Loaded from={answer}>
        {({ url }) => (
          <div class="join">
            <Loaded from={encoder}>{({ encode }) => <Code rows={encode(url, { ecc: "M", border: 4 }).data} />}</Loaded>
            <p class="muted">
              Scan it with a Meshtastic app.{" "}
              {index === undefined ? "It replaces the radio's channels and LoRa settings." : "It adds the channel."}{" "}
              Whoever sees this code has the key.
            </p>
            <input
              class="field"
              aria-label="Link"
              readOnly
              value={url}
              onFocus={(event) => event.currentTarget.select()}
            />
          </div>
        )}
      </Loaded>
    </Dialog>
  );
}

function Code({ rows }: { rows: boolean[][] }) {
  const squares = rows.flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : "")));
  return (
    <svg viewBox={`0 0 ${rows.length} ${rows.length}`} role="img" aria-label="QR code">
      <path d={squares.join("")} />
    </svg>
  );
}
