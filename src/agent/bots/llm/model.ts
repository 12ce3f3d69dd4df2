import { APICallError, generateText, type LanguageModel } from "ai";
import type { LlmConfig } from "../../../manifest/agents-bots-config.ts";
import { formatOrigin } from "../../../manifest/problems.ts";
import { describeSecret } from "../../../manifest/secrets.ts";
import { FleetError, messageOf } from "../../../support/errors.ts";
import type { Host } from "../host.ts";
import { fetchWhole, refusalOf, uselessAnswerOf } from "../web.ts";
import { plainText } from "./plain-text.ts";
import type { Prompt } from "./prompts.ts";

/** Gives the model's answer as one line of plain text, or rejects with a `FleetError` that can be sent as a reply. */
export type Model = (prompt: Prompt) => Promise<string>;

export async function openModel(host: Host, config: LlmConfig): Promise<Model> {
  const remote = { name: "The model", timeoutMs: config.timeoutMs };
  const key = await readKey(host, config);
  // The library would print them past the log, and into the screen of fleet chat.
  globalThis.AI_SDK_LOG_WARNINGS = false;

  const limitedFetch = async (url: string | URL, init?: RequestInit): Promise<Response> => {
    // A redirect would carry the key to another server.
    const { bytes, status, headers } = await fetchWhole(host, remote, url, { ...init, redirect: "manual" });
    return new Response(bytes, { status, headers });
  };
  let wantsNewName = false;
  const model = await connect(config, { apiKey: key, fetch: limitedFetch as typeof fetch }, () => wantsNewName);

  const ask: Model = async (prompt) => {
    try {
      const { maxTokens: maxOutputTokens, reasoning } = config;
      const { text } = await generateText({ model, ...prompt, maxOutputTokens, reasoning, maxRetries: 0 });
      const answer = plainText(text);
      if (answer !== "") return answer;
      host.log.warn("The model's answer is empty. A model that reasons may need more llm.max_tokens.");
      throw uselessAnswerOf(remote);
    } catch (error) {
      if (error instanceof FleetError) throw error;
      const [status, message] = [(APICallError.isInstance(error) && error.statusCode) || 0, messageOf(error)];
      // OpenAI's reasoning models refuse max_tokens, and many other servers know nothing else.
      if (status === 400 && !wantsNewName && message.includes("max_completion_tokens")) {
        wantsNewName = true;
        return ask(prompt);
      }
      // Google turns down a key with a 400.
      if (status === 401 || status === 403 || (status === 400 && /API key/i.test(message)))
        throw refusalOf(remote, 401);
      if (status < 300) throw uselessAnswerOf(remote);
      host.log.warn(`The model's server says: ${(key ? message.replaceAll(key, "***") : message).slice(0, 300)}`);
      throw refusalOf(remote, status);
    }
  };
  return ask;
}

async function readKey({ readSecret }: Host, { apiKey }: LlmConfig): Promise<string> {
  if (!apiKey) return "";
  try {
    const key = (await readSecret(apiKey)).trim();
    if (/^[!-~]+$/.test(key)) return key;
    throw new FleetError("secret", "A key is one word, with no spaces or accents.");
  } catch (error) {
    const what = `agent.bots.llm.api_key, ${describeSecret(apiKey)}`;
    throw new FleetError("secret", `${formatOrigin(apiKey.origin)}: Cannot use ${what}. ${messageOf(error)}`);
  }
}

/** The URL and the key are always given, or the providers would take them from the environment. */
async function connect(
  { provider, model, baseUrl: baseURL }: LlmConfig,
  settings: { apiKey: string; fetch: typeof fetch },
  wantsNewName: () => boolean,
): Promise<LanguageModel> {
  if (provider === "anthropic")
    return (await import("@ai-sdk/anthropic")).createAnthropic({ baseURL, ...settings })(model);
  if (provider === "google") return (await import("@ai-sdk/google")).createGoogle({ baseURL, ...settings })(model);
  return (await import("@ai-sdk/openai-compatible")).createOpenAICompatible({
    name: "openai",
    baseURL,
    ...settings,
    transformRequestBody: ({ max_tokens, ...body }) => ({
      ...body,
      [wantsNewName() ? "max_completion_tokens" : "max_tokens"]: max_tokens,
    }),
  })(model);
}
