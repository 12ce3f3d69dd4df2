import { parseNodeId } from "../../firmware/node-id.ts";
import { PortNum } from "../../firmware/protobufs.ts";
import { formatDuration } from "../../support/duration.ts";
import { messageOf } from "../../support/errors.ts";
import { resolveChannel } from "../api/names.ts";
import { offered } from "../history/offered.ts";
import type { Message } from "../history/records.ts";
import type { Agent } from "../service.ts";
import { MINUTE } from "../time.ts";
import type { Bot } from "./bot.ts";
import type { Host } from "./host.ts";
import type { Asker } from "./question.ts";
import { countTurns } from "./turns.ts";

/** One sender cannot take every place in the queue. */
const MAX_WAITING_EACH = 3;

/** Gives the listener that answers what the mesh says to the bots. History has already dropped duplicates. */
export function answerMessages(
  agent: Agent,
  { clock, log, signal }: Host,
  current: () => Bot,
): (message: Message) => void {
  const [history, outbox] = [offered(agent, "history"), offered(agent, "outbox")];
  const turns = countTurns(clock);
  /** A sender's questions are answered in their order. */
  const lines = new Map<number, { waiting: number; last: Promise<unknown> }>();
  let waiting = 0;
  let warnedAt = Number.NEGATIVE_INFINITY;

  /** Nothing while the radio lacks that channel. */
  function slotOf(name: string): number | undefined {
    try {
      return resolveChannel(agent, name);
    } catch {
      return undefined;
    }
  }

  function askerOf(message: Message, from: number, { config }: Bot): Asker | undefined {
    const [node, self] = [history.node(from), agent.hub.live?.build.nodeNumber];
    const isDirect = parseNodeId(message.toId) === self;
    if (message.direction !== "in" || from === self || message.reaction) return undefined;
    if (message.portnum !== PortNum.TEXT_MESSAGE_APP || node?.isIgnored || config.ignore.includes(from))
      return undefined;
    const isAllowed = config.channels === "all" || config.channels.some((name) => slotOf(name) === message.channel);
    if (!isDirect && (message.toId !== "^all" || !isAllowed)) return undefined;
    const { fromId: id, snr, rssi, hops, pki, viaMqtt } = message;
    const channel = isDirect ? undefined : `${message.channel} ${message.channelName}`;
    return {
      id,
      channel,
      snr,
      rssi,
      hops,
      pki,
      viaMqtt,
      publicKey: node?.publicKey ?? null,
      position: node?.position ?? null,
    };
  }

  return (message) => {
    const [bot, from] = [current(), parseNodeId(message.fromId) ?? 0];
    const { limits, reply } = bot.config;
    const asker = askerOf(message, from, bot);
    const question = asker && bot.read(message.text, asker.channel === undefined);
    if (!asker || !question) return;

    const line = lines.get(from) ?? { waiting: 0, last: Promise.resolve() };
    if (waiting >= limits.maxWaiting && clock.now() - warnedAt >= MINUTE) {
      warnedAt = clock.now();
      log.warn(`${waiting} replies are waiting, so further messages get none.`, {
        holding: outbox.holding ?? undefined,
      });
    }
    const isFull = waiting >= limits.maxWaiting || line.waiting >= MAX_WAITING_EACH;
    const verdict = isFull ? "full" : turns.take(asker.id, limits);
    if (verdict !== "answer" && verdict !== "last") {
      log.debug("No answer.", { to: asker.id, why: verdict });
      return;
    }

    const dueAt = clock.now() + reply.minDelayMs + Math.random() * (reply.maxDelayMs - reply.minDelayMs);
    const rest = `That is enough talk for now. I will answer again after ${formatDuration(limits.restMs / 1000)}.`;
    const queued = line.last.then(async () => {
      const text = verdict === "last" ? rest : signal.aborted ? "" : await bot.answer(question, asker);
      if (signal.aborted) return undefined;
      const command = "talk" in question ? undefined : question.command;
      log.info("Replying.", { to: asker.id, command, holding: outbox.holding ?? undefined });
      return outbox.send({
        text,
        channel: message.channel,
        ...(asker.channel === undefined ? { to: from } : { replyId: message.packetId }),
        origin: "bot",
        automatic: true,
        maxBytes: reply.maxBytes,
        maxParts: reply.maxParts,
        delayMs: Math.max(0, dueAt - clock.now()),
      });
    });
    waiting++;
    line.waiting++;
    line.last = queued.catch((error) => log.warn(`A reply was not sent. ${messageOf(error)}`, { to: asker.id }));
    lines.set(from, line);
    const leave = (): void => {
      waiting--;
      if (--line.waiting === 0) lines.delete(from);
      turns.replied(asker.id);
    };
    queued.then((sending) => sending?.sent).then(leave, leave);
  };
}
