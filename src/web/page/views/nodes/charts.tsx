import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { MeshNode, SeriesPoint } from "../../../../agent/history/records.ts";
import { Chart } from "../../parts/chart.tsx";
import { Choice } from "../../parts/controls.tsx";
import { type Columns, CsvButton } from "../../parts/download.tsx";
import { Loaded } from "../../parts/loaded.tsx";
import { useAnswer } from "../../state/answer.ts";
import { now } from "../../state/clock.ts";
import { useStore } from "../../state/store.ts";
import { formatIso } from "../../text/csv.ts";

const HOUR = 3600;
const SPANS = [
  [6 * HOUR, "6 h"],
  [24 * HOUR, "24 h"],
  [7 * 24 * HOUR, "7 d"],
  [30 * 24 * HOUR, "30 d"],
] as const;
const NO_TELEMETRY = "It has sent no device telemetry in this time. Try a longer one.";

const COLUMNS: Columns<SeriesPoint> = {
  time: (point) => formatIso(point.ts),
  packets: (point) => point.packets,
  snr_db: (point) => point.snr,
  hops: (point) => point.hopsAway,
  battery_percent: (point) => point.batteryLevel,
  voltage: (point) => point.voltage,
  channel_use_percent: (point) => point.channelUtilization,
  own_airtime_percent: (point) => point.airUtilTx,
};

/** A node's history. The children take the place after the charts. */
export function NodeCharts({
  node: { id, isSelf, hopsAway },
  children,
}: {
  node: MeshNode;
  children: ComponentChildren;
}) {
  const [span, setSpan] = useState<number>(24 * HOUR);
  // It moves each minute, which asks again.
  const since = Math.floor(useStore(now) / 60) * 60 - span;
  const series = useAnswer("/api/node/:id/series", { id, since });
  return (
    <Loaded from={series}>
      {({ items, generatedAt }) => {
        const shared = { items, from: since, to: generatedAt };
        return (
          <>
            <div class="heading">
              <Choice label="Time shown" options={SPANS} value={span} onChange={setSpan} />
              <CsvButton name={`node-${id.slice(1)}.csv`} items={items} columns={COLUMNS} />
            </div>
            <div class="columns">
              {!isSelf && (
                <Chart
                  {...shared}
                  title={hopsAway ? "SNR of the last relay" : "SNR"}
                  unit="dB"
                  lines={{ SNR: (point) => point.snr }}
                  empty="It was not heard in this time. Try a longer one."
                />
              )}
              <Chart
                {...shared}
                title="Battery"
                unit="%"
                top={100}
                lines={{ Charge: ({ batteryLevel }) => batteryLevel && Math.min(100, batteryLevel) }}
                empty={NO_TELEMETRY}
              />
              <Chart
                {...shared}
                title="Channel use"
                unit="%"
                lines={{ Busy: (point) => point.channelUtilization, Sending: (point) => point.airUtilTx }}
                empty={NO_TELEMETRY}
              />
              {children}
            </div>
          </>
        );
      }}
    </Loaded>
  );
}
