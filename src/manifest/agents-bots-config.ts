// An `agent.bots` block with its defaults filled in. Times are milliseconds, and secrets are still references.
import type { SecretRef } from "./fleet.ts";
import type { Origin } from "./problems.ts";

export const LLM_PROVIDERS = ["openai", "anthropic", "google"] as const;
export const REASONING_LEVELS = ["none", "minimal", "low", "medium", "high"] as const;
export const WEATHER_PROVIDERS = ["open-meteo", "wttr", "llm"] as const;
export const UNITS = ["metric", "imperial"] as const;

export type LlmProvider = (typeof LLM_PROVIDERS)[number];
export type WeatherProvider = (typeof WEATHER_PROVIDERS)[number];

/** What follows `!` or `/`, as a regular expression's source. */
export const COMMAND_NAME = String.raw`\p{L}[\p{L}\p{M}\p{N}_-]{0,31}`;

export interface LlmConfig {
  provider: LlmProvider;
  model: string;
  baseUrl: string;
  apiKey?: SecretRef;
  /** Added to the prompt that asks for brevity. */
  prompt?: string;
  timeoutMs: number;
  /** Questions in a UTC day. */
  dailyCap: number;
  maxTokens: number;
  reasoning?: (typeof REASONING_LEVELS)[number];
  history: { exchanges: number; maxAgeMs: number; verbatim: number; summary: boolean };
}

export interface WeatherConfig {
  /** The primary, then the fallback. */
  providers: readonly WeatherProvider[];
  place?: string;
  units: (typeof UNITS)[number];
  openMeteoUrl: string;
  geocodingUrl: string;
  wttrUrl: string;
  timeoutMs: number;
}

export interface NewsConfig {
  url: string;
  headlines: number;
  timeoutMs: number;
}

export interface ElizaConfig {
  /** The path of a script in place of the built-in one. */
  script?: string;
  idleMs: number;
}

export interface BroadcastConfig {
  cron: string;
  timezone?: string;
  /** Without one, the primary. */
  channel?: string;
  /** Words to send, or a command whose answer is sent. */
  content: { text: string } | { command: string; args: string };
  origin: Origin;
}

export interface BotsConfig {
  /** What `@name` it answers to. Without one, the radio's names. */
  name?: string;
  channels: readonly string[] | "all";
  /** Node numbers. */
  ignore: readonly number[];
  reply: { minDelayMs: number; maxDelayMs: number; maxParts: number; maxBytes: number };
  limits: { cooldownMs: number; maxTurns: number; restMs: number; maxWaiting: number };
  /** Commands to leave out, in lower case. */
  disable: readonly { name: string; origin: Origin }[];
  /** Fixed replies by command, in lower case. */
  replies: Readonly<Record<string, string>>;
  /** The path of a CSV file. */
  jokes?: string;
  gpioFolder: string;
  news?: NewsConfig;
  weather?: WeatherConfig;
  eliza?: ElizaConfig;
  llm?: LlmConfig;
  broadcasts: readonly BroadcastConfig[];
}

export const LLM_URLS: Record<LlmProvider, string> = {
  openai: "https://api.openai.com/v1",
  anthropic: "https://api.anthropic.com/v1",
  google: "https://generativelanguage.googleapis.com/v1beta",
};

export const DEFAULT_DAILY_CAP = 200;

export const DEFAULT_LLM_HISTORY: LlmConfig["history"] = {
  exchanges: 20,
  maxAgeMs: 86_400_000,
  verbatim: 4,
  summary: true,
};

export const DEFAULT_ELIZA: ElizaConfig = { idleMs: 1_800_000 };

/** What `bots: on` means: the commands that need no setting, and Eliza. Nothing in it uses the internet. */
export const DEFAULT_BOTS: BotsConfig = {
  channels: "all",
  ignore: [],
  reply: { minDelayMs: 2200, maxDelayMs: 3000, maxParts: 2, maxBytes: 150 },
  limits: { cooldownMs: 5000, maxTurns: 30, restMs: 600_000, maxWaiting: 40 },
  disable: [],
  replies: {},
  gpioFolder: "/sys/class/gpio",
  eliza: DEFAULT_ELIZA,
  broadcasts: [],
};
