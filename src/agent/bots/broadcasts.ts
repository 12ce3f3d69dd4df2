import type { BroadcastConfig } from "../../manifest/agents-bots-config.ts";
import type { Clock } from "../../support/clock.ts";
import { messageOf } from "../../support/errors.ts";
import { resolveChannel } from "../api/names.ts";
import { offered } from "../history/offered.ts";
import type { Agent } from "../service.ts";
import { dateOf, MINUTE } from "../time.ts";
import type { Bot } from "./bot.ts";
import type { Host } from "./host.ts";

const TOO_LATE_MS = 5 * MINUTE;

/** Sends the declared broadcasts at their times. Gives what stops that. */
export async function startBroadcasts(agent: Agent, host: Host, { config, commands }: Bot): Promise<() => void> {
  const send = async ({ channel: name, content }: BroadcastConfig): Promise<void> => {
    const channel = name === undefined ? 0 : resolveChannel(agent, name);
    const text = "text" in content ? content.text : ((await commands.get(content.command)?.run(content.args)) ?? "");
    const { maxBytes, maxParts } = config.reply;
    offered(agent, "outbox").send({ text, channel, origin: "broadcast", automatic: true, maxBytes, maxParts });
  };
  const stops = await Promise.all(
    config.broadcasts.map((broadcast) =>
      schedule(host.clock, broadcast, () =>
        send(broadcast).then(
          () => host.log.info("Broadcasting.", { cron: broadcast.cron }),
          (error) => host.log.warn(`A broadcast was left out. ${messageOf(error)}`, { cron: broadcast.cron }),
        ),
      ),
    ),
  );
  return () => {
    for (const stop of stops) stop();
  };
}

/** A time that was missed is not made up for. */
async function schedule(clock: Clock, { cron, timezone }: BroadcastConfig, fire: () => unknown): Promise<() => void> {
  const { Cron } = await import("croner");
  const times = new Cron(cron, { timezone });
  const next = (): number => times.nextRun(new Date(dateOf(clock)))?.getTime() ?? Number.POSITIVE_INFINITY;
  let due = next();
  let cancel: () => void;
  const look = (): void => {
    const late = dateOf(clock) - due;
    if (late >= 0) due = next();
    // The date can be set at any moment, and a timer cannot wait for months.
    cancel = clock.after(Math.min(MINUTE, Math.max(1, due - dateOf(clock))), look);
    if (late >= 0 && late < TOO_LATE_MS) fire();
  };
  look();
  return () => cancel();
}
