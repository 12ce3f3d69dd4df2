import { channelsOf } from "../manifest/agents-bots.ts";
import {
  type BotsConfig,
  DEFAULT_BOTS,
  DEFAULT_DAILY_CAP,
  LLM_URLS,
  type LlmProvider,
  UNITS,
} from "../manifest/agents-bots-config.ts";
import { describeSecret } from "../manifest/secrets.ts";
import { findNode } from "../manifest/select.ts";
import { openStore } from "../manifest/store.ts";
import { nameForSecret } from "../manifest/store-draft.ts";
import { formatDuration } from "../support/duration.ts";
import { FleetError } from "../support/errors.ts";
import { listNames } from "../support/text.ts";
import { type Form, NONE, type Section } from "./init-agent-form.ts";
import { itemsIn } from "./init-agent-sections.ts";
import { askChoice, askPassword, askText, askYesNo, type Choice } from "./prompts.ts";

const PROVIDERS: Choice<LlmProvider | typeof NONE>[] = [
  { value: NONE, label: "None", hint: "Eliza can answer, with no internet" },
  { value: "openai", label: "OpenAI-compatible", hint: "also Ollama and LiteLLM" },
  { value: "anthropic", label: "Anthropic" },
  { value: "google", label: "Google" },
];

const botsOf = ({ bots }: Form["agent"]): BotsConfig => bots ?? DEFAULT_BOTS;
const listed = (channels: BotsConfig["channels"]): string => (channels === "all" ? "all" : channels.join(", ") || NONE);
const needs =
  (pattern: RegExp, complaint: string) =>
  (typed: string): void => {
    if (!pattern.test(typed.trim())) throw new FleetError("usage", complaint);
  };

const BOT: Section = {
  title: "Bots",
  describe: ({ bots }) => (bots ? `@${bots.name ?? "the radio's name"}, channels ${listed(bots.channels)}` : "off"),
  async ask(form) {
    const { io, fleet, agent } = form;
    const question = `Answer on the mesh?${agent.bots ? " (No removes the bots' settings.)" : ""}`;
    if (!(await form.toggle("bots", question, Boolean(agent.bots)))) return;
    const { name, channels } = botsOf(agent);
    await form.text("bots.name", "Its @name, or none for the radio's", name);
    const known = listNames(channelsOf(findNode(fleet, agent.node), fleet.channels) ?? []);
    const message = `On which channels? (all, none, or a list${known && ` of ${known}`})`;
    const typed = await askText(io, { message, fallback: listed(channels) });
    if (typed !== listed(channels))
      form.set("bots.channels", /^all$/i.test(typed) ? "all" : /^none$/i.test(typed) ? [] : itemsIn(typed));
  },
};

const MODEL: Section = {
  title: "Model",
  needsBots: true,
  describe: ({ bots }) =>
    bots?.llm ? `${bots.llm.model} (${bots.llm.provider})` : `none${bots?.eliza ? ", Eliza answers" : ""}`,
  async ask(form) {
    const { io } = form;
    const { llm, eliza } = botsOf(form.agent);
    const provider = await askChoice(io, "Provider", PROVIDERS, llm?.provider ?? NONE);
    if (provider === NONE) {
      if (llm) form.set("bots.llm", undefined);
    } else {
      // One provider's key must not go to another.
      const same = llm?.provider === provider ? llm : undefined;
      if (!same) form.set("bots.llm.provider", provider);
      const model = await askText(io, { message: "Model", fallback: same?.model, check: needs(/./, "Name a model.") });
      if (model !== llm?.model) form.set("bots.llm.model", model);
      const message = `Base URL${provider === "openai" ? " (Ollama's is http://127.0.0.1:11434/v1)" : ""}`;
      const check = needs(/^https?:\/\/\S+$/i, "Type a URL that starts with http:// or https://.");
      const url = await askText(io, { message, fallback: same?.baseUrl ?? LLM_URLS[provider], check });
      if (url !== same?.baseUrl) form.set("bots.llm.base_url", url === LLM_URLS[provider] ? undefined : url);
      await askKey(form, provider, same?.apiKey && describeSecret(same.apiKey), url !== LLM_URLS[provider]);
      await form.number("bots.llm.daily_cap", "The most questions in a day", llm?.dailyCap ?? DEFAULT_DAILY_CAP);
    }
    // Eliza's default depends on whether there is a model, so after a change of that the answer is written out.
    const isSwitched = Boolean(llm) !== (provider !== NONE);
    const wanted = await askYesNo(
      io,
      `Should Eliza answer${provider === NONE ? "" : " when the model cannot"}?`,
      Boolean(eliza),
    );
    const hasSettings = eliza && !Bun.deepEquals(eliza, DEFAULT_BOTS.eliza);
    if (wanted !== Boolean(eliza) || (isSwitched && !hasSettings)) form.set("bots.eliza", wanted);
  },
};

async function askKey(form: Form, provider: string, current: string | undefined, isOwnServer: boolean): Promise<void> {
  const { io, fleet, secrets } = form;
  const way = await askChoice(io, "API key", [
    ...(current ? [{ value: "keep", label: `Keep ${current}` }] : []),
    ...(isOwnServer ? [{ value: NONE, label: "None" }] : []),
    { value: "store", label: "Type it now", hint: "it goes into the encrypted store" },
    { value: "env", label: "From an environment variable" },
  ]);
  if (way === NONE) form.set("bots.llm.api_key", undefined);
  else if (way === "env") {
    const check = needs(/^[A-Z_][A-Z\d_]*$/, "Type the variable's name, in capitals, and not the key.");
    const env = await askText(io, { message: "Its name", fallback: `${provider.toUpperCase()}_API_KEY`, check });
    form.set("bots.llm.api_key", { env });
  } else if (way === "store") {
    const key = (await askPassword(io, { message: "The key", check: needs(/^[!-~]+$/, "A key is one word.") })).trim();
    const secret = await nameForSecret(openStore(fleet.path, io.env), `${provider}-key`, key);
    secrets.set(secret, key);
    form.set("bots.llm.api_key", { secret });
  }
}

const WEATHER: Section = {
  title: "Weather",
  needsBots: true,
  describe: ({ bots }) => bots?.weather?.providers.join(", then ") ?? "off",
  async ask(form) {
    const { weather, llm } = botsOf(form.agent);
    if (!(await form.toggle("bots.weather", "Answer !weather? (It needs the internet.)", Boolean(weather)))) return;
    const choices = [
      { value: "open-meteo", label: "Open-Meteo" },
      { value: "wttr", label: "wttr.in" },
      ...(llm ? [{ value: "llm", label: "The model", hint: "it can only guess" }] : []),
    ];
    const [primary = "open-meteo", fallback = NONE] = weather?.providers ?? [];
    const first = await form.choice("bots.weather.provider", "Who is asked first?", choices, primary);
    const others = [{ value: NONE, label: "Nobody" }, ...choices.filter(({ value }) => value !== first)];
    await form.choice("bots.weather.fallback", "And if that fails?", others, fallback);
    await form.text("bots.weather.place", "The place for senders with no position, or none", weather?.place);
    const units = UNITS.map((value) => ({ value, label: value }));
    await form.choice("bots.weather.units", "Units", units, weather?.units ?? "metric");
  },
};

const DELAYS: Section = {
  title: "Delays",
  needsBots: true,
  describe(agent) {
    const { reply, limits } = botsOf(agent);
    const size = `${reply.maxParts} × ${reply.maxBytes} bytes`;
    return `${reply.minDelayMs / 1000} to ${reply.maxDelayMs / 1000} s, ${size}, cool-down ${formatDuration(limits.cooldownMs / 1000)}`;
  },
  async ask(form) {
    const { reply, limits } = botsOf(form.agent);
    const least = await form.number(
      "bots.reply.min_delay",
      "The least wait before a reply, in seconds",
      reply.minDelayMs / 1000,
    );
    await form.number("bots.reply.max_delay", "The longest", reply.maxDelayMs / 1000, least);
    await form.number("bots.reply.max_parts", "How many messages may a reply take?", reply.maxParts);
    await form.number("bots.reply.max_bytes", "How many bytes each?", reply.maxBytes);
    await form.duration("bots.limits.cooldown", "The cool-down for each sender", limits.cooldownMs);
  },
};

export const BOT_SECTIONS = [BOT, MODEL, WEATHER, DELAYS];
