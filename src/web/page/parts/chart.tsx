import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { formatClock, formatMeasure, formatShortDay } from "../../../agent/client/format.ts";
import { useStore } from "../state/store.ts";
import { scheme } from "../state/theme.ts";
import { Card } from "./layout.tsx";
import { Loaded, useModule } from "./loaded.tsx";
import type { Plot } from "./plot.ts";

interface Props<T> extends Omit<Plot, "times" | "values"> {
  title: string;
  items: readonly T[];
  /** One or two, by their labels. */
  lines: Record<string, (item: T) => number | null>;
  /** What to say when there is nothing to draw. */
  empty: string;
}

const loadPlot = () => import("./plot.ts");

/** Values over time. The figures above it are the latest, or those under the pointer. */
export function Chart<T extends { ts: number }>({ title, items, lines, empty, ...shape }: Props<T>) {
  const code = useModule(loadPlot);
  const [pointed, setPointed] = useState<number | null>(null);
  const plot = useMemo((): Plot => {
    const readers = Object.values(lines);
    const known = items.filter((item) => readers.some((read) => read(item) !== null));
    return { ...shape, times: known.map(({ ts }) => ts), values: readers.map((read) => known.map(read)) };
  }, [items]);
  const index = Math.min(pointed ?? plot.times.length, plot.times.length - 1);
  const time = plot.times[index];

  if (time === undefined)
    return (
      <Card title={title}>
        <p class="plot muted">{empty}</p>
      </Card>
    );
  const legend = (
    <span class="legend">
      {Object.keys(lines).map((label, line) => (
        <span key={label}>
          <i /> {label} <strong>{formatMeasure(plot.values[line]?.[index], plot.unit)}</strong>
        </span>
      ))}
      <time>{`${formatShortDay(time)}, ${formatClock(time)}`}</time>
    </span>
  );
  return (
    <Card title={title} note={legend}>
      <div class="plot">
        <Loaded from={code}>
          {({ drawPlot }) => <Canvas title={title} plot={plot} draw={drawPlot} onPoint={setPointed} />}
        </Loaded>
      </div>
    </Card>
  );
}

interface CanvasProps {
  title: string;
  plot: Plot;
  draw: typeof import("./plot.ts").drawPlot;
  onPoint(index: number | null): void;
}

function Canvas({ title, plot, draw, onPoint }: CanvasProps) {
  const box = useRef<HTMLDivElement>(null);
  const colours = useStore(scheme);
  useEffect(() => (box.current ? draw(box.current, plot, onPoint) : undefined), [plot, colours]);
  const known = (plot.values[0] ?? []).filter((value) => value !== null);
  const [least, most] = [Math.min(...known), Math.max(...known)].map((value) => formatMeasure(value, plot.unit));
  return <div ref={box} role="img" aria-label={`${title}: between ${least} and ${most}`} />;
}
