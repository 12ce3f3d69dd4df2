import type { ComponentChildren } from "preact";
import { useMemo } from "preact/hooks";
import type { Stats } from "../../../../agent/api/monitor-types.ts";
import { formatMeasure, formatNumber, formatWords } from "../../../../agent/client/format.ts";
import { Chart } from "../../parts/chart.tsx";
import { EventLog } from "../../parts/event-log.tsx";
import { Card, Figures, Heading } from "../../parts/layout.tsx";
import { Loaded } from "../../parts/loaded.tsx";
import { NodeLink } from "../../parts/node-link.tsx";
import { useAnswer } from "../../state/answer.ts";
import { fleet } from "../../state/live.ts";
import { useStore } from "../../state/store.ts";
import { BridgeCard, RadioCard } from "./gateway.tsx";

const HOUR = 3600;
const ROWS = 10;

export function StatsView() {
  const answer = useAnswer("/api/stats", {}, { everySeconds: 30 });
  return (
    <>
      <Heading title="Stats" note="What the gateway has heard" />
      <Loaded from={answer}>{(stats) => <Traffic stats={stats} at={stats.generatedAt} />}</Loaded>
      <div class="columns uneven">
        <RadioCard />
        <BridgeCard />
      </div>
    </>
  );
}

function Traffic({ stats: { messages, apps, nodes, status }, at }: { stats: Stats; at: number }) {
  const { lastHour, window, windowHours, hourlyWindow } = messages;
  const hours = useMemo(() => hourlyWindow.map((hour) => ({ ...hour, ts: hour.hour })), [hourlyWindow]);
  // The last sample can be older than what the radio's card below shows.
  const radio = useStore(fleet)?.nodes.find(({ isGateway }) => isGateway)?.heard;
  const texts = hours.reduce((sum, { with_text }) => sum + with_text, 0);
  return (
    <>
      <Figures
        figures={[
          ["Packets, last hour", formatNumber(lastHour)],
          [`Packets, ${windowHours} h`, formatNumber(window)],
          [`Texts, ${windowHours} h`, formatNumber(texts)],
          ["Channel use", formatMeasure(radio?.channelUtilization ?? status.latest?.channelUtilization, "%")],
        ]}
      />
      <Chart
        title="Traffic by hour"
        unit=""
        isBars
        items={window > 0 ? hours : []}
        from={(hours[0]?.ts ?? at) - HOUR / 2}
        to={(hours.at(-1)?.ts ?? at) + HOUR / 2}
        lines={{ Packets: (hour) => hour.messages, Texts: (hour) => hour.with_text }}
        empty="No packet has been heard. If that stays so, check the gateway's antenna, region and channels."
      />
      <div class="columns">
        <Shares title="Traffic by app" rows={apps.counts.map(({ app, total }) => [app, formatWords(app), total])} />
        <Shares
          title="Top talkers"
          rows={nodes.topFrom.map((node) => [node.id, <NodeLink key={node.id} node={node} />, node.count])}
        />
        <Unreliable nodes={nodes} />
        <EventLog title="Link events" topic="link" empty="The link to the radio has not changed." />
      </div>
    </>
  );
}

function Shares({ title, rows }: { title: string; rows: [key: string, label: ComponentChildren, amount: number][] }) {
  const largest = [...rows].sort((one, other) => other[2] - one[2]).slice(0, ROWS);
  return (
    <Card title={title} note="Packets, whole history">
      {rows.length === 0 && <p class="muted">No packet has been heard.</p>}
      <ol class="shares">
        {largest.map(([key, label, amount]) => (
          <li key={key}>
            <span class="clip">{label}</span>
            <i style={{ width: `${(100 * amount) / (largest[0]?.[2] || 1)}%` }} />
            <span>{formatNumber(amount)}</span>
          </li>
        ))}
      </ol>
    </Card>
  );
}

function Unreliable({ nodes: { flaky, windowDays } }: { nodes: Stats["nodes"] }) {
  return (
    <Card title="Unreliable nodes" note={`Last ${windowDays * 24} h`}>
      {flaky.length === 0 ? (
        <p class="muted">No node keeps changing its route, or comes and goes.</p>
      ) : (
        <table class="table">
          <thead>
            <tr>
              <th scope="col">Node</th>
              <th scope="col" class="number">
                Hop changes
              </th>
              <th scope="col" class="number">
                Silent hours
              </th>
            </tr>
          </thead>
          <tbody>
            {flaky.slice(0, ROWS).map((node) => (
              <tr key={node.id}>
                <th scope="row">
                  <NodeLink node={node} />
                </th>
                <td class="number">{formatNumber(node.hopChanges)}</td>
                <td class="number">{formatNumber(node.silentHours)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
    </Card>
  );
}
