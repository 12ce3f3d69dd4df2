import type { Block } from "./agents-block.ts";
import {
  DEFAULT_DAILY_CAP,
  DEFAULT_LLM_HISTORY,
  LLM_URLS,
  type LlmConfig,
  type LlmProvider,
  type NewsConfig,
  type WeatherConfig,
  type WeatherProvider,
} from "./agents-bots-config.ts";

const WEB = ["https", "http"];

const readTimeout = (block: Block, usual: number): number => block.duration("timeout", usual, 1, 300);

/** A URL that paths are added to. */
function readBaseUrl(block: Block, key: string, usual: string): string {
  const url = block.url(key, WEB) ?? usual;
  if (/[?#]/.test(url)) block.refuse(key, "is a base URL, and takes no ? or #.");
  return url.replace(/\/+$/, "");
}

export function readLlm(block: Block): LlmConfig | undefined {
  const [provider, model] = [block.text("provider") as LlmProvider | undefined, block.text("model")];
  if (provider && !block.has("api_key") && !block.has("base_url"))
    block.refuse("provider", `is ${provider}, which needs api_key: { secret: NAME }, or the base_url of your server.`);
  const rest = {
    baseUrl: readBaseUrl(block, "base_url", LLM_URLS[provider ?? "openai"]),
    apiKey: block.secret("api_key"),
    prompt: block.text("prompt"),
    timeoutMs: readTimeout(block, 30),
    dailyCap: block.number("daily_cap", DEFAULT_DAILY_CAP),
    maxTokens: block.number("max_tokens", 1024),
    reasoning: block.text("reasoning") as LlmConfig["reasoning"],
    history: block.flag("history", true)
      ? readLlmHistory(block.block("history"))
      : { ...DEFAULT_LLM_HISTORY, exchanges: 0, verbatim: 0, summary: false },
  };
  return provider && model ? { provider, model, ...rest } : undefined;
}

function readLlmHistory(block: Block): LlmConfig["history"] {
  const exchanges = block.number("exchanges", DEFAULT_LLM_HISTORY.exchanges);
  const verbatim = block.number("verbatim", Math.min(exchanges, DEFAULT_LLM_HISTORY.verbatim));
  if (verbatim > exchanges) block.refuse("verbatim", `cannot be more than the ${exchanges} exchanges that are kept.`);
  const maxAgeMs = block.duration("max_age", DEFAULT_LLM_HISTORY.maxAgeMs / 1000, 1, 365 * 86_400);
  return { exchanges, verbatim, maxAgeMs, summary: block.flag("summary", true) };
}

export function readWeather(block: Block, hasLlm: boolean): WeatherConfig {
  const [primary = "open-meteo", fallback] = ["provider", "fallback"].map((key) => {
    const provider = block.text(key) as WeatherProvider | undefined;
    if (provider === "llm" && !hasLlm) block.refuse(key, "is llm, so agent.bots needs an llm.");
    return provider;
  });
  if (fallback === primary) block.refuse("fallback", `is ${primary}, which is already asked first.`);
  return {
    providers: fallback ? [primary, fallback] : [primary],
    place: block.text("place"),
    units: (block.text("units") ?? "metric") as WeatherConfig["units"],
    openMeteoUrl: readBaseUrl(block, "open_meteo_url", "https://api.open-meteo.com"),
    geocodingUrl: readBaseUrl(block, "geocoding_url", "https://geocoding-api.open-meteo.com"),
    wttrUrl: readBaseUrl(block, "wttr_url", "https://wttr.in"),
    timeoutMs: readTimeout(block, 10),
  };
}

export function readNews(block: Block): NewsConfig | undefined {
  const url = block.url("url", WEB);
  const rest = { headlines: block.number("headlines", 3), timeoutMs: readTimeout(block, 10) };
  return url === undefined ? undefined : { url, ...rest };
}
