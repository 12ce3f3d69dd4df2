import { WEBHOOK_EVENTS } from "../../src/manifest/agents-config.ts";
import type { Schema } from "../../src/manifest/schema.ts";
import { flag, HOST, port, switchable, whole, words } from "./agent-parts.ts";
import { duration, list, record, secret, text } from "./parts.ts";

const FILTER = {
  from: words("Only packets from these nodes, by name or id (default any)."),
  types: words("Only these packets: TEXT, an app's name such as POSITION_APP, a port number, or ALL (default TEXT)."),
  timeout: duration("How long the server may take (default 4s).", { minimum: 1, maximum: 300 }),
};

/** The keys of an agent that concern what it records and whom it tells. */
export const HISTORY_KEYS: Record<string, Schema> = {
  history: switchable(
    record("The SQLite history. With off, the last 200 messages are kept in memory.", {
      retention: duration("How long rows are kept (default 30d). With 0, for ever."),
      sample_every: duration("How often signal samples are taken (default 60s).", { minimum: 1 }),
    }),
  ),
  http: switchable(
    record("The HTTP API, on loopback unless host says otherwise.", {
      port: port(8880),
      host: HOST,
      token: secret("What clients must present. It is needed for any host but loopback."),
      allowed_hosts: words("Further names under which browsers may reach the agent, such as mesh.example.org."),
      allowed_origins: words("Other sites whose pages may call the API, such as https://ops.example.org."),
      show_secrets: flag("Let a request with the token ask for the radio's keys and passwords (default false)."),
      map_tiles: text("A tile URL with {z}, {x} and {y} for the map. Without one, no tile is fetched."),
    }),
  ),
  outbox: record("The queue that texts leave through.", {
    gap: { type: "number", description: "Seconds between texts (default 2.5).", minimum: 2, maximum: 3600 },
    max_bytes: whole("The longest part of a text, in UTF-8 bytes (default 200).", 20, 200),
    max_queue: whole("How many parts may wait (default 100).", 1, 10_000),
    busy_percent: whole("Automatic texts wait while the channel is busier than this (default 25).", 1, 100),
  }),
  sms: record(
    "Relays messages to a phone, by a GET with api_key, phone and message.",
    {
      url: text("The SMS gateway's URL."),
      api_key: secret("The gateway's key."),
      phone: text("The number to send to.", { minLength: 1 }),
      ...FILTER,
    },
    ["url", "api_key", "phone"],
  ),
  webhooks: list(
    "Servers that get a JSON POST for each event.",
    record(
      "A webhook.",
      {
        url: secret("Where to post. A URL that holds a key belongs in a secret."),
        token: secret("Sent as a bearer token."),
        events: list("What to post (default all).", text(undefined, { enum: [...WEBHOOK_EVENTS] }), { minItems: 1 }),
        ...FILTER,
      },
      ["url"],
    ),
    { maxItems: 20 },
  ),
  alerts: record("When a declared node counts as silent, or its battery as low.", {
    silent_after: duration("Nothing was heard for so long (default 6h).", { minimum: 1 }),
    battery_below: whole("The charge in percent (default 20).", 1, 100),
  }),
};
