import { formatNodeId } from "../../firmware/node-id.ts";
import { HOUR } from "../../firmware/roles.ts";
import { type Tally, WINDOW_HOURS } from "../history/day-tallies.ts";
import { rounded } from "../history/decode.ts";
import { listEvents } from "../history/event-log.ts";
import type { History } from "../history/history.ts";
import type { Named, Presence, Stats, Talker } from "./monitor-types.ts";

const TOP = 8;
const EVENTS = 12;
const STATUS_POINTS = 120;

/** The items with the highest scores above zero. */
function top<Item>(items: readonly Item[], score: (item: Item) => number): Item[] {
  const scored = items.filter((item) => score(item) > 0);
  return scored.sort((a, b) => score(b) - score(a)).slice(0, TOP);
}

/** The last day in figures, from sums that are kept up as packets come. */
export function statsOf(history: History, sampleEverySec: number): Stats {
  const { counters, nodes, database } = history;
  const now = history.now();
  const hourlyWindow = counters.hours(now - (WINDOW_HOURS - 1) * HOUR, now);
  const requests = counters.group("requests");
  const counts = Object.entries(counters.group("app")).map(([app, total]) => ({
    app,
    total,
    requests: requests[app] ?? 0,
  }));
  const events = (["link", "send"] as const).flatMap((topic) => listEvents(database, { topic, limit: EVENTS }));
  const series = history.samples.lastGauges(nodes.self ?? 0, now, STATUS_POINTS).map((point) => ({
    ts: point.ts,
    channelUtilization: point.channelUtilization,
    utilizationTx: point.airUtilTx,
    batteryPercent: point.batteryLevel,
    batteryVoltageMv: point.voltage === null ? null : Math.round(point.voltage * 1000),
  }));
  return {
    counters: counters.group(),
    messages: {
      lastHour: counters.between(now - HOUR, now + 1).messages,
      windowHours: WINDOW_HOURS,
      window: hourlyWindow.reduce((sum, { messages }) => sum + messages, 0),
      hourlyWindow,
    },
    apps: { counts: counts.sort((a, b) => b.total - a.total) },
    nodes: rankNodes(history, sampleEverySec),
    events: events.sort((a, b) => a.id - b.id).slice(-EVENTS),
    status: { latest: series.at(-1) ?? null, series },
  };
}

function rankNodes({ nodes, tallies, now }: History, sampleEverySec: number): Stats["nodes"] {
  const day = tallies.at(now()).filter(({ node }) => node !== nodes.self);
  const named = (node: number): Named => {
    const { short = null, long = null } = nodes.record(node) ?? {};
    return { id: formatNodeId(node), short, long };
  };
  const talker = (node: number, count: number): Talker => {
    const { lastHeard = null, rxSnr = null, rssi = null } = nodes.record(node) ?? {};
    return { ...named(node), count, lastRx: lastHeard, lastSnr: rxSnr, lastRssi: rssi };
  };
  const presence = (node: number, snapshots: number): Presence => ({
    ...named(node),
    snapshots,
    seconds: snapshots * sampleEverySec,
  });
  const silentHours = ({ firstHour, lastHour, hours }: Tally): number => (lastHour - firstHour) / HOUR + 1 - hours;
  const records = [...nodes.records()];
  const senders = records.filter(({ nodeNum }) => nodeNum !== nodes.self);
  return {
    topFrom: top(senders, ({ fromCount }) => fromCount).map(({ nodeNum, fromCount }) => talker(nodeNum, fromCount)),
    topTo: top(records, ({ toCount }) => toCount).map(({ nodeNum, toCount }) => talker(nodeNum, toCount)),
    mostVisible: top(day, ({ samples }) => samples).map(({ node, samples, hours }) => ({
      ...presence(node, samples),
      availabilityPct: Math.round((1000 * hours) / WINDOW_HOURS) / 10,
    })),
    zeroHop: top(day, ({ zeroHop }) => zeroHop).map(({ node, zeroHop }) => presence(node, zeroHop)),
    snrStats: top(day, ({ directCount }) => directCount).map(
      ({ node, directMin, directMax, directSum, directCount }) => ({
        ...named(node),
        minSnr: directMin,
        avgSnr: rounded(directSum / directCount) ?? 0,
        maxSnr: directMax,
        samples: directCount,
      }),
    ),
    flaky: top(day, (tally) => tally.hopChanges + silentHours(tally)).map((tally) => ({
      ...named(tally.node),
      hopChanges: tally.hopChanges,
      silentHours: silentHours(tally),
    })),
    windowDays: WINDOW_HOURS / 24,
    historyIntervalSec: sampleEverySec,
  };
}
