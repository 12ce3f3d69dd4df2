import type { BotsConfig } from "../../manifest/agents-bots-config.ts";
import { DEFAULT_LLM_HISTORY } from "../../manifest/agents-bots-config.ts";
import { formatOrigin, type Origin } from "../../manifest/problems.ts";
import { FleetError, messageOf } from "../../support/errors.ts";
import { didYouMean, quote } from "../../support/text.ts";
import type { Command, Kit } from "./commands/command.ts";
import { COMMANDS } from "./commands/index.ts";
import { openEliza } from "./eliza/eliza.ts";
import { type Host, namesOf } from "./host.ts";
import { type Memory, openMemory } from "./llm/memory.ts";
import { type Asker, type Question, recognize, threadOf } from "./question.ts";

/** The declared bots, with no radio: what is said to them, and what they say. */
export interface Bot {
  config: BotsConfig;
  commands: Kit["commands"];
  memory: Memory;
  /** Nothing for a message that gets no answer. */
  read(text: string, isDirect: boolean): Question | undefined;
  /** Never rejects: a failure is logged, and the reply says what failed. */
  answer(question: Question, asker: Asker): Promise<string>;
}

/** Reads the files and the key that the bots need. What is wrong with them is a `FleetError`. */
export async function openBot(host: Host, config: BotsConfig): Promise<Bot> {
  // What an earlier model was told still has to expire, and to go at a reset.
  const memory = openMemory(host, config.llm?.history ?? DEFAULT_LLM_HISTORY);
  const llm = config.llm && (await (await import("./llm/llm.ts")).openLlm(host, config, config.llm, memory));
  const eliza = config.eliza && openEliza(host, config.eliza);
  const forget = (senderId: string): void => {
    memory.forget(senderId);
    for (const thread of host.sessions.keys()) if (thread.startsWith(`${senderId} `)) host.sessions.delete(thread);
  };
  const commands = await openCommands({ config, host, llm, forget });
  const advice = commands.has("help") ? " Try !help" : "";

  const explain = (error: unknown): string => {
    if (!(error instanceof FleetError)) {
      if (!host.signal.aborted) host.log.error(`A reply failed: ${messageOf(error)}`);
      return "Something went wrong here.";
    }
    if (error.code !== "usage" && !host.signal.aborted) host.log.warn(error.message);
    return error.message;
  };

  async function converse(text: string, asker: Asker): Promise<string> {
    const thread = threadOf(asker);
    if (!llm) return eliza?.(thread, text, asker.channel === undefined) ?? "";
    try {
      return await llm.chat(thread, text);
    } catch (error) {
      const cause = explain(error);
      return eliza ? `${cause} Eliza says: ${eliza(thread, text, false)}` : `Sorry. ${cause}`;
    }
  }

  return {
    config,
    commands,
    memory,
    read(text, isDirect) {
      const question = recognize(text, isDirect, namesOf(config, host));
      if (!question || "talk" in question) return llm || eliza ? question : undefined;
      return question.prefix === "!" || commands.has(question.command) ? question : undefined;
    },
    async answer(question, asker) {
      try {
        // Nobody gets the bot to give orders to other bots in its name.
        if ("talk" in question) return (await converse(question.talk, asker)).replace(/^[!/\s]+(?=\p{L})/u, "");
        const command = commands.get(question.command);
        if (command) return await command.run(question.args, asker);
        return `${Object.hasOwn(COMMANDS, question.command) ? "That command is off here." : "Unknown command."}${advice}`;
      } catch (error) {
        return explain(error);
      }
    },
  };
}

async function openCommands(kit: Omit<Kit, "commands">): Promise<Kit["commands"]> {
  const { disable, replies, broadcasts } = kit.config;
  const commands = new Map<string, Command>();
  for (const [name, make] of Object.entries(COMMANDS)) {
    const command = disable.some((each) => each.name === name) ? undefined : await make({ ...kit, commands });
    if (command) commands.set(name, command);
  }
  for (const [name, text] of Object.entries(replies)) commands.set(name, { help: "A fixed reply.", run: () => text });

  const insistOn = (name: string, known: string[], origin: Origin, fault: string): void => {
    if (known.includes(name)) return;
    throw new FleetError("manifest", `${formatOrigin(origin)}: ${quote(name)} ${fault}.${didYouMean(name, known)}`);
  };
  for (const { name, origin } of disable) insistOn(name, Object.keys(COMMANDS), origin, "is no built-in command");
  for (const { content, origin } of broadcasts)
    if ("command" in content) insistOn(content.command, [...commands.keys()], origin, "is no command that is on");
  return commands;
}
