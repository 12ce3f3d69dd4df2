import { LLM_PROVIDERS, REASONING_LEVELS, UNITS, WEATHER_PROVIDERS } from "../../src/manifest/agents-bots-config.ts";
import type { Schema } from "../../src/manifest/schema.ts";
import { flag, switchable, whole, words } from "./agent-parts.ts";
import { duration, list, record, secret, text } from "./parts.ts";

const filled = (description: string): Schema => text(description, { minLength: 1 });
const delay = (description: string): Schema => ({ type: "number", description, minimum: 0, maximum: 60 });
const timeout = (usual: number): Schema =>
  duration(`How long the service may take (default ${usual}s).`, { minimum: 1, maximum: 300 });

const LLM = record(
  "A language model that answers what is not a command.",
  {
    provider: text("The protocol. openai also suits Ollama, LiteLLM and others, with base_url.", {
      enum: [...LLM_PROVIDERS],
    }),
    model: filled("The model, by the provider's name for it."),
    base_url: text("Such as http://127.0.0.1:11434/v1 (default the provider's own)."),
    api_key: secret("The key. A server of your own may need none."),
    prompt: text("Further instructions: who the bot is, and what it should know. Anybody can get it to repeat them.", {
      minLength: 1,
      maxLength: 8000,
    }),
    timeout: timeout(30),
    daily_cap: whole("How many questions go to the model in a UTC day (default 200).", 1, 1_000_000),
    max_tokens: whole("The most that the model may write, its reasoning included (default 1024).", 16, 65_536),
    reasoning: text("How hard a reasoning model thinks (default the provider's).", { enum: [...REASONING_LEVELS] }),
    history: switchable(
      record("What the model is told of a sender's earlier questions. With off, nothing is kept.", {
        exchanges: whole("How many questions and answers are kept for each sender (default 20).", 1, 200),
        max_age: duration("How long they are kept (default 24h).", { minimum: 1 }),
        verbatim: whole("How many of the latest are sent word for word (default 4).", 1, 200),
        summary: flag("Send the older ones as a summary (default true). With false, all are sent word for word."),
      }),
    ),
  },
  ["provider", "model"],
);

const WEATHER = record("The weather command. It sends places and rounded positions to the provider.", {
  provider: text("Who is asked first (default open-meteo).", { enum: [...WEATHER_PROVIDERS] }),
  fallback: text("Who is asked when that fails (default nobody).", { enum: [...WEATHER_PROVIDERS] }),
  place: text("For a sender who names no place and has no position: a name, or LAT,LON.", {
    minLength: 1,
    maxLength: 80,
  }),
  units: text("°C and km/h, or °F and mph (default metric).", { enum: [...UNITS] }),
  open_meteo_url: text("In place of https://api.open-meteo.com."),
  geocoding_url: text("In place of https://geocoding-api.open-meteo.com."),
  wttr_url: text("In place of https://wttr.in."),
  timeout: timeout(10),
});

const BROADCAST = record(
  "A scheduled message. It needs text or command.",
  {
    cron: filled('Minute, hour, day, month and weekday, such as "0 8 * * mon".'),
    timezone: text("Such as Europe/Zurich (default this computer's)."),
    channel: filled("The channel's name (default the primary)."),
    text: filled("What to send."),
    command: filled("A command whose answer is sent, such as weather Zermatt."),
  },
  ["cron"],
);

export const BOTS: Schema = switchable(
  record("Bots that answer on the mesh. With on, the commands and Eliza.", {
    name: text("What @name the bot answers to on channels (default the radio's names).", {
      minLength: 1,
      maxLength: 40,
    }),
    channels: {
      ...words("The channels on which it answers: all (the default), or a list. With [], only direct messages."),
      type: ["array", "string"],
      pattern: "^[Aa][Ll][Ll]$",
      patternErrorMessage: "must be all, or a list in [brackets]",
    },
    ignore: words("Nodes that get no answer, by name or id."),
    reply: record("The pace and size of replies.", {
      min_delay: delay("The least wait before a reply, in seconds (default 2.2)."),
      max_delay: delay("The longest wait, in seconds (default 3)."),
      max_parts: whole("How many messages a reply may take (default 2).", 1, 10),
      max_bytes: whole("The size of each, in UTF-8 bytes (default 150).", 20, 200),
    }),
    limits: record("What keeps one sender, or another bot, from filling the air.", {
      cooldown: duration("A sender's next message gets no answer for so long (default 5s)."),
      max_turns: whole("How many answers a sender gets without a rest (default 30).", 1, 1000),
      rest: duration("The pause after which the turns count from 0 again (default 10m).", { minimum: 60 }),
      max_waiting: whole("How many replies may be under way (default 40).", 1, 1000),
    }),
    disable: words("Commands to leave out, such as gpio."),
    replies: {
      type: "object",
      description: "Fixed replies, by the command that gets them.",
      additionalProperties: text(undefined, { minLength: 1 }),
    },
    jokes: filled("A CSV file with a Joke column, relative to this manifest."),
    gpio_folder: filled("Where exported pins are (default /sys/class/gpio)."),
    news: record(
      "The news command.",
      {
        url: text("An RSS or Atom feed."),
        headlines: whole("The most headlines in a reply (default 3).", 1, 10),
        timeout: timeout(10),
      },
      ["url"],
    ),
    weather: switchable(WEATHER),
    eliza: switchable(
      record("Conversation with no model. It is on unless there is an llm, for which it then stands in.", {
        script: filled("A script in place of the built-in one, relative to this manifest."),
        expire_after: duration("A session ends after so long without a message (default 30m).", { minimum: 1 }),
      }),
    ),
    llm: LLM,
    broadcasts: list("Messages sent on a schedule.", BROADCAST, { maxItems: 50 }),
  }),
);
