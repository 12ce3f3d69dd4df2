import { join } from "node:path";
import type { BotsConfig } from "../../manifest/agents-bots-config.ts";
import { FleetError, messageOf } from "../../support/errors.ts";
import { offered } from "../history/offered.ts";
import type { Agent, Service } from "../service.ts";
import { MINUTE, repeat } from "../time.ts";
import { type Bot, openBot } from "./bot.ts";
import { startBroadcasts } from "./broadcasts.ts";
import { openCounters } from "./counters.ts";
import type { Host } from "./host.ts";
import { answerMessages } from "./replies.ts";

/** Within an agent's folder. */
const COUNTERS_FILE = "bots.json";

export default async function startBots(agent: Agent): Promise<Service> {
  const history = offered(agent, "history");
  const log = agent.log.child("bots");
  const stopping = new AbortController();
  const host: Host = {
    clock: agent.clock,
    log,
    signal: stopping.signal,
    readSecret: agent.readSecret,
    counters: openCounters(join(agent.folder, COUNTERS_FILE), log),
    sessions: new Map(),
    folding: new Map(),
    tables: (owner, steps) => history.tables(owner, steps),
    nodes: () => agent.fleet.nodes,
    status: () => agent.status(),
    messageCount: () => history.messageCount,
    self: () => history.node(agent.hub.live?.build.nodeNumber ?? 0) ?? {},
  };
  const open = async (config: BotsConfig): Promise<Bot> => {
    const bot = await openBot(host, config);
    bot.memory.prune();
    return bot;
  };

  let bot = await open(agent.config.bots as BotsConfig);
  let stopBroadcasts = await startBroadcasts(agent, host, bot);
  const stops = [
    history.on(
      "message",
      answerMessages(agent, host, () => bot),
    ),
    repeat(agent.clock, 10 * MINUTE, () => {
      try {
        bot.memory.prune();
      } catch (error) {
        log.error(`Cannot delete old conversations: ${messageOf(error)}`);
      }
    }),
    () => stopBroadcasts(),
    () => stopping.abort(),
  ];
  log.info("Answering.", { commands: [...bot.commands.keys()].join(","), model: bot.config.llm?.model });
  return {
    async reload({ bots }) {
      bot = await open(bots as BotsConfig).catch((error) => {
        throw new FleetError("manifest", `The bots go on as they were. ${messageOf(error)}`);
      });
      stopBroadcasts();
      stopBroadcasts = await startBroadcasts(agent, host, bot);
    },
    stop() {
      for (const stop of stops) stop();
    },
  };
}
