import { formatNodeId } from "../../firmware/node-id.ts";
import type { BotsConfig } from "../../manifest/agents-bots-config.ts";
import type { NodeSpec } from "../../manifest/fleet.ts";
import { migrate, openDatabase } from "../history/database.ts";
import { splitText } from "../outbox/split.ts";
import { dateOf } from "../time.ts";
import { openBot } from "./bot.ts";
import { openCounters } from "./counters.ts";
import type { Host } from "./host.ts";
import type { Asker } from "./question.ts";

export interface TrialOptions extends Pick<Host, "clock" | "log" | "readSecret"> {
  gateway?: NodeSpec;
  /** Messages count as said on a channel, and not as direct ones. */
  isPublic?: boolean;
  position?: Asker["position"];
}

/** The bots with one sender and no radio. Nothing waits, and nothing is kept. */
export interface Trial {
  /** The parts of the reply as they would go on the air. None when the bots keep quiet. */
  say(text: string): Promise<string[]>;
  close(): void;
}

export async function startTrial(config: BotsConfig, options: TrialOptions): Promise<Trial> {
  const { clock, log, readSecret, gateway, isPublic = false, position = null } = options;
  const database = openDatabase(undefined, (opened) => opened, log.warn);
  const [stopping, startedAt] = [new AbortController(), dateOf(clock)];
  const declared = (path: string): string | undefined => gateway?.values.get(path)?.value?.toString();
  let messages = 0;
  const host: Host = {
    ...{ clock, log, readSecret, signal: stopping.signal },
    counters: openCounters(undefined, log),
    sessions: new Map(),
    folding: new Map(),
    tables(owner, steps) {
      migrate(database, owner, steps);
      return database;
    },
    nodes: () => new Map(),
    status: () => ({ startedAt, nodes: [], manifestError: null }),
    messageCount: () => messages,
    self: () => ({
      id: gateway?.nodeNumber === undefined ? undefined : formatNodeId(gateway.nodeNumber),
      short: declared("owner.short_name") ?? gateway?.name ?? "fleet",
      long: declared("owner.long_name"),
    }),
  };
  const bot = await openBot(host, config);
  const signal = { snr: null, rssi: null, hops: 0, viaMqtt: false };
  const asker: Asker = {
    id: "terminal",
    channel: isPublic ? "trial" : undefined,
    pki: false,
    publicKey: null,
    position,
    ...signal,
  };
  return {
    async say(text) {
      messages++;
      const question = bot.read(text, !isPublic);
      const parts = question
        ? splitText(await bot.answer(question, asker), config.reply.maxBytes, config.reply.maxParts)
        : [];
      messages += parts.length;
      return parts;
    },
    close: () => stopping.abort(),
  };
}
