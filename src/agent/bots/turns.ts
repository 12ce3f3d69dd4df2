import type { BotsConfig } from "../../manifest/agents-bots-config.ts";
import type { Clock } from "../../support/clock.ts";

const MAX_SENDERS = 10_000;

/** `last` is the turn after the cap, on which the sender is told of the rest. */
export type Verdict = "answer" | "last" | "cooldown" | "resting";

/** Counts each sender's turns. Only a rest clears the count, so two bots reach the cap however slowly they talk. */
export interface Turns {
  take(sender: string, limits: BotsConfig["limits"]): Verdict;
  /** A reply has left. The time that it spent in the queue was no rest. */
  replied(sender: string): void;
}

export function countTurns(clock: Clock): Turns {
  const senders = new Map<string, { turns: number; askedAt: number; activeAt: number }>();
  return {
    take(sender, { cooldownMs, maxTurns, restMs }) {
      const [now, last] = [clock.now(), senders.get(sender)];
      if (last && now - last.askedAt < cooldownMs) return "cooldown";
      const turns = last && now - last.activeAt < restMs ? last.turns : 0;
      if (turns > maxTurns) return "resting";
      senders.delete(sender);
      senders.set(sender, { turns: turns + 1, askedAt: now, activeAt: now });
      if (senders.size > MAX_SENDERS) senders.delete(senders.keys().next().value as string);
      return turns === maxTurns ? "last" : "answer";
    },
    replied(sender) {
      const last = senders.get(sender);
      if (last) last.activeAt = clock.now();
    },
  };
}
