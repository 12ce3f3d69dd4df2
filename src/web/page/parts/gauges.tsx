import { formatAge, formatMeasure, formatMoment, NOTHING } from "../../../agent/client/format.ts";
import type { MeshNode, Quality } from "../../../agent/history/records.ts";
import { now } from "../state/clock.ts";
import { useStore } from "../state/store.ts";

const BARS: Record<Quality, number> = { good: 4, ok: 3, weak: 2, bad: 1 };

/** How long ago, kept current. */
export function Ago({ time }: { time: number | null | undefined }) {
  const present = useStore(now);
  return time ? <time title={formatMoment(time)}>{formatAge(present - time)}</time> : <span class="muted">never</span>;
}

/** Radios report a level over 100 on outside power. */
export function Battery({ level, isLow = false }: { level: number | null | undefined; isLow?: boolean }) {
  if (level === null || level === undefined) return <Known words={NOTHING} />;
  return (
    <span class={isLow ? "gauge low" : "gauge"}>
      <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
        {level > 100 ? (
          <path d="M9 3v5M15 3v5M6 8h12v3a6 6 0 0 1-12 0zM12 17v4" />
        ) : (
          <>
            <path d="M2 7h18v10H2zM22.5 10.5v3" />
            <rect x="4" y="9" height="6" width={level * 0.14} />
          </>
        )}
      </svg>
      {level > 100 ? "Powered" : `${level}%`}
    </span>
  );
}

export function Signal({ node: { snr, quality } }: { node: Pick<MeshNode, "snr" | "quality"> }) {
  if (snr === null || quality === null) return <Known words={NOTHING} />;
  return (
    <span class="gauge">
      <svg class="icon" viewBox="0 0 24 24" role="img" aria-label={`Signal: ${quality}`}>
        {[0, 1, 2, 3].map((bar) => (
          <rect
            key={bar}
            x={2 + bar * 5.5}
            y={15 - bar * 4}
            width="3.6"
            height={5 + bar * 4}
            opacity={bar < BARS[quality] ? 1 : 0.25}
          />
        ))}
      </svg>
      {formatMeasure(snr, "dB")}
    </span>
  );
}

/** A phone's rows have no column headings, so they leave out the dash that stands for an unknown value. */
export function Known({ words }: { words: string }) {
  return <span class={words === NOTHING ? "unknown" : "clip"}>{words}</span>;
}
