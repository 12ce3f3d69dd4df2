import type { BotsConfig, LlmConfig, WeatherConfig } from "../../../manifest/agents-bots-config.ts";
import { FleetError, messageOf } from "../../../support/errors.ts";
import { byteLength, splitText } from "../../outbox/split.ts";
import { dateOf } from "../../time.ts";
import { type Host, namesOf } from "../host.ts";
import type { Memory } from "./memory.ts";
import { openModel } from "./model.ts";
import {
  chatPrompt,
  MAX_SUMMARY_BYTES,
  type Persona,
  type Prompt,
  summaryPrompt,
  transcriptOf,
  weatherPrompt,
} from "./prompts.ts";

const DAY_MS = 86_400_000;

/** Both reject with a `FleetError` that can be sent as a reply. */
export interface Llm {
  chat(thread: string, question: string): Promise<string>;
  guessWeather(place: string, units: WeatherConfig["units"]): Promise<string>;
}

export async function openLlm(host: Host, bots: BotsConfig, config: LlmConfig, memory: Memory): Promise<Llm> {
  const model = await openModel(host, config);
  const { maxBytes, maxParts } = bots.reply;
  const persona = (): Persona => ({
    name: namesOf(bots, host)[0] ?? "fleet",
    partBytes: maxBytes,
    replyBytes: maxBytes * maxParts,
    declared: config.prompt,
    now: dateOf(host.clock),
  });

  async function askWithinCap(prompt: Prompt): Promise<string> {
    const { counters } = host;
    const day = Math.floor(dateOf(host.clock) / DAY_MS);
    const questions = counters.now.day === day ? counters.now.questions : 0;
    if (questions >= config.dailyCap) throw new FleetError("refused", "The model has had all its questions for today.");
    counters.set({ day, questions: questions + 1 });
    try {
      return await model(prompt);
    } catch (error) {
      // Nobody pays for a server that is down, and an outage must not use up the day.
      if (error instanceof FleetError && error.code === "unreachable" && counters.now.day === day)
        counters.set({ questions: counters.now.questions - 1 });
      throw error;
    }
  }

  /** Moves all but the latest exchanges into the summary. */
  async function fold(thread: string): Promise<void> {
    const { summary, exchanges } = memory.recall(thread);
    const older = exchanges.slice(0, -config.history.verbatim);
    const last = older.at(-1);
    if (!last) return;
    try {
      memory.summarize(
        thread,
        splitText(await model(summaryPrompt(summary, older)), MAX_SUMMARY_BYTES, 1).join(""),
        last,
      );
    } catch (error) {
      if (host.signal.aborted) return;
      host.log.warn(`No summary was made. ${messageOf(error)}`);
      // They stay word for word, until history is full and the oldest has to go somewhere.
      const overflow = exchanges.slice(0, -config.history.exchanges);
      const through = overflow.at(-1);
      if (through) memory.summarize(thread, appended(summary, transcriptOf(overflow)), through);
    }
  }

  return {
    async chat(thread, question) {
      await host.folding.get(thread);
      const whole = await askWithinCap(chatPrompt(persona(), memory.recall(thread), question));
      // It remembers what the sender got to read.
      memory.add(thread, question, splitText(whole, maxBytes, maxParts).join(" "));
      if (config.history.summary) {
        const folding = fold(thread).catch((error) => host.log.error(`No summary was kept: ${messageOf(error)}`));
        host.folding.set(
          thread,
          folding.finally(() => host.folding.delete(thread)),
        );
      }
      return whole;
    },
    guessWeather: (place, units) => askWithinCap(weatherPrompt(persona(), place, units)),
  };
}

/** Adds lines to a summary with no model. Its first line, the model's own, stays; of the rest, the oldest make room. */
function appended(summary: string, transcript: string): string {
  const [written = "", ...lines] = `${summary}\n${transcript}`.split("\n");
  while (lines.length > 2 && byteLength(lines.join("\n")) > 2 * MAX_SUMMARY_BYTES) lines.splice(0, 2);
  return [written, ...lines].join("\n");
}
