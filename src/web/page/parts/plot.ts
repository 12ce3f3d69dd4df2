// The only file that imports uPlot, so that it loads with the first chart.
import uPlot from "uplot";
import { formatClock, formatMeasure, formatShortDay } from "../../../agent/client/format.ts";
import { readColour } from "../state/theme.ts";

export interface Plot {
  from: number;
  to: number;
  times: number[];
  values: (number | null)[][];
  unit: string;
  /** A fixed upper end. The lower one is 0, except for decibels. */
  top?: number;
  /** Draws bars, one over the other. */
  isBars?: boolean;
}

/** A line breaks where nothing was heard for this many usual intervals. */
const GAP = 5;

/** Draws in `box`, at its size. Returns a function that removes the chart. */
export function drawPlot(box: HTMLElement, plot: Plot, onPoint: (index: number | null) => void): () => void {
  const { from, to, times, values, unit, top, isBars } = plot;
  const steps = times.slice(1).map((time, index) => time - (times[index] ?? 0));
  const usual = [...steps].sort((one, other) => one - other)[steps.length >> 1] ?? 0;
  const isGap = (index: number): boolean => (steps[index] ?? Number.POSITIVE_INFINITY) > usual * GAP;
  const axis: uPlot.Axis = {
    stroke: readColour("muted"),
    font: `12px ${getComputedStyle(box).fontFamily}`,
    ticks: { show: false },
    grid: { stroke: readColour("line"), width: 1 },
  };
  const seriesOf = (colour: string): uPlot.Series =>
    isBars
      ? { fill: colour, width: 0, paths: uPlot.paths.bars?.({ size: [0.72, 40] }), points: { show: false } }
      : {
          stroke: colour,
          width: 2,
          gaps: (chart, _series, _first, _last, nulls) => {
            const place = (index: number): number => chart.valToPos(times[index] ?? 0, "x", true);
            const silences = steps.flatMap((_, index) => (isGap(index) ? [[place(index), place(index + 1)]] : []));
            return [...nulls, ...(silences as uPlot.Series.Gaps)].sort(([one], [other]) => one - other);
          },
          // A point with a gap on both sides has no line to show it.
          points: {
            show: false,
            fill: colour,
            filter: () => [...times.keys()].filter((at) => isGap(at - 1) && isGap(at)),
          },
        };

  const chart = new uPlot(
    {
      width: box.clientWidth,
      height: box.clientHeight,
      // Room for half of a label at the very end of the time axis.
      padding: [8, 24, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false }, points: { show: !isBars && undefined } },
      hooks: { setCursor: [({ cursor }) => onPoint(cursor.idx ?? null)] },
      scales: {
        x: { range: [from, to] },
        y: { range: (_, least, most) => (unit === "dB" ? [least - 2, most + 2] : [0, top ?? Math.max(5, most * 1.1)]) },
      },
      axes: [
        { ...axis, size: 28, space: 64, grid: { show: false }, values: (_, ticks) => ticks.map(formatTick) },
        { ...axis, size: 52, space: 34, values: (_, ticks) => ticks.map((tick) => formatMeasure(tick, unit, 2)) },
      ],
      series: [{}, ...values.map((_, line) => seriesOf(readColour(line ? "plot-2" : "plot")))],
    },
    [times, ...values],
    box,
  );
  const observer = new ResizeObserver(() => chart.setSize({ width: box.clientWidth, height: box.clientHeight }));
  observer.observe(box);
  return () => {
    observer.disconnect();
    chart.destroy();
  };
}

function formatTick(time: number): string {
  const date = new Date(time * 1000);
  return date.getHours() === 0 && date.getMinutes() === 0 ? formatShortDay(time) : formatClock(time);
}
