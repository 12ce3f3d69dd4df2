import type { ElizaConfig } from "../../../manifest/agents-bots-config.ts";
import type { Clock } from "../../../support/clock.ts";
import type { Logger } from "../../log.ts";
import { keepFresh } from "../fresh-file.ts";
import BUILT_IN from "./built-in.txt" with { type: "text" };
import { type Mind, newMind, respond, wordsOf } from "./engine.ts";
import { fold, parseScript, type Script } from "./script.ts";

const MAX_SESSIONS = 1000;

/** Open conversations by thread, the longest idle first. */
export type Sessions = Map<string, { mind: Mind; lastAt: number }>;

/** Answers in a thread. With `greets`, a message that opens a session gets the introduction and a greeting. */
export type Eliza = (thread: string, text: string, greets: boolean) => string;

export function openEliza(host: { clock: Clock; log: Logger; sessions: Sessions }, config: ElizaConfig): Eliza {
  const { sessions } = host;
  const builtIn = parseScript(BUILT_IN, "the built-in script");
  const current = config.script === undefined ? () => builtIn : keepFresh(config.script, parseScript, host.log);
  let lines = 0;
  return (thread, text, greets) => {
    const [script, now] = [current(), host.clock.now()];
    const say = (kind: keyof Script & ("intro" | "initial" | "final")): string => {
      const choices = script[kind].length > 0 ? script[kind] : builtIn[kind];
      return choices[lines % choices.length] as string;
    };
    const last = sessions.get(thread);
    const mind = last && now - last.lastAt < config.idleMs ? last.mind : undefined;
    sessions.delete(thread);
    const said = fold(wordsOf(text).join(" "));
    if (said === "bye" || said === "quit" || script.quit.has(said)) return say("final");

    const session = { mind: mind ?? newMind(), lastAt: now };
    sessions.set(thread, session);
    if (sessions.size > MAX_SESSIONS) sessions.delete(sessions.keys().next().value as string);
    if (mind || !greets) return respond(script, session.mind, text);
    const opening = `${say("intro")} ${say("initial")}`;
    lines++;
    return opening;
  };
}
