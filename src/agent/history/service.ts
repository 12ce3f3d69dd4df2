import { join } from "node:path";
import { messageOf } from "../../support/errors.ts";
import type { Agent, Service } from "../service.ts";
import { dateOf, repeat } from "../time.ts";
import { openDatabase } from "./database.ts";
import { History, type HistoryOptions } from "./history.ts";
import { recordEvents } from "./record-events.ts";
import { IN_MEMORY, retentionOf } from "./retention.ts";
import { toSeconds } from "./time.ts";

/** Within an agent's folder. */
export const HISTORY_FILE = "history.sqlite";

const FLUSH_MS = 3000;
const PRUNE_MS = 600_000;
const COMPLAIN_MS = 600_000;
/** Packets. Under a flood the runtime lets 70 MB of garbage pile up, which a small Raspberry Pi cannot spare. */
const COLLECT_EVERY = 2000;

export default function startHistory(agent: Agent): Service {
  const { clock } = agent;
  const log = agent.log.child("history");
  const { enabled } = agent.config.history;
  let complainedAt = Number.NEGATIVE_INFINITY;
  const options: HistoryOptions = {
    now: () => toSeconds(dateOf(clock)),
    retention: () => (enabled ? retentionOf(agent.config.history.retentionMs) : IN_MEMORY),
    onError(error, during) {
      if (during === "listener") log.error(`A service failed on an event: ${messageOf(error)}`);
      else if (clock.now() - complainedAt >= COMPLAIN_MS) {
        complainedAt = clock.now();
        log.error(`Cannot write the history: ${messageOf(error)}. Messages are passed on, but not kept.`);
      }
    },
  };
  const path = enabled ? join(agent.folder, HISTORY_FILE) : undefined;
  const history = openDatabase(path, (database) => new History(database, options), log.warn);
  agent.offers.history = history;

  const sampleEvery = (ms: number) => ({ ms, stop: repeat(clock, ms, () => history.sample()) });
  let sampling = sampleEvery(agent.config.history.sampleEveryMs);
  let [pruneAt, packets] = [0, 0];
  const stops = [
    ...recordEvents(agent, history),
    history.on("heard", () => ++packets % COLLECT_EVERY === 0 && Bun.gc(true)),
    () => sampling.stop(),
    repeat(clock, FLUSH_MS, () => {
      if (clock.now() >= pruneAt && !history.prune()) pruneAt = clock.now() + PRUNE_MS;
      history.flush();
    }),
  ];
  return {
    reload({ history: config }) {
      pruneAt = 0;
      if (config.enabled !== enabled) log.warn("History is switched on or off when the agent next starts.");
      if (config.sampleEveryMs === sampling.ms) return;
      sampling.stop();
      sampling = sampleEvery(config.sampleEveryMs);
    },
    stop() {
      for (const stop of stops) stop();
      history.close();
    },
  };
}
