import { DAYS, DRIFT_MODES, LOG_FORMATS, LOG_LEVELS } from "../../src/manifest/agents-config.ts";
import type { Schema } from "../../src/manifest/schema.ts";
import { BOTS } from "./agent-bots.ts";
import { HISTORY_KEYS } from "./agent-history.ts";
import { flag, HOST, port, switchable, whole, words } from "./agent-parts.ts";
import { duration, list, record, secret, text } from "./parts.ts";

const timeOfDay = (description: string): Schema =>
  text(description, {
    pattern: "^([01]?[0-9]|2[0-3]):[0-5][0-9]$",
    patternErrorMessage: "must be a time of day such as 02:30",
  });

/** One gateway's agent. */
export const ONE_AGENT: Schema = record(
  "What fleet watch runs.",
  {
    node: text("The node whose radio the agent owns."),
    nodes: words(
      "Further nodes that this agent looks after. A fleet's only agent takes all, unless this or tags is given.",
    ),
    tags: words("It also looks after the nodes with these tags."),
    drift: text("What to do when a radio differs from the manifests (default report).", { enum: [...DRIFT_MODES] }),
    checks: record("When radios are compared with the manifests.", {
      every: duration("For nodes with a link of their own (default 15m).", { minimum: 1 }),
      remote_every: duration("For nodes over the air (default 1d). With 0, never."),
      max_tries: whole("How often a value that will not stay is corrected (default 3).", 1, 10),
    }),
    maintenance_window: record(
      "Corrections start only in these hours.",
      {
        from: timeOfDay("When it opens."),
        to: timeOfDay("When it closes, which may be on the next day."),
        days: list("The days on which it opens (default all).", text(undefined, { enum: [...DAYS] }), { minItems: 1 }),
        timezone: text("Such as Europe/Zurich (default this computer's)."),
      },
      ["from", "to"],
    ),
    git: record(
      "Follows the manifests' repository.",
      { pull: duration("How often to run git pull --ff-only.", { minimum: 1 }) },
      ["pull"],
    ),
    bridge: switchable(
      record("Offers the radio as the standard TCP API to many clients.", {
        port: port(4403),
        host: HOST,
        admin: flag("Let clients change settings and read keys (default false)."),
        allow: words("The addresses and networks that may connect, such as 192.168.1.0/24 (default any)."),
        mdns: flag("Advertise the bridge, when it listens beyond loopback (default true)."),
        max_nodes: whole("How many nodes are cached (default 500).", 1, 10_000),
        max_clients: whole("How many clients may connect at once (default 64).", 1, 1000),
      }),
    ),
    ...HISTORY_KEYS,
    bots: BOTS,
    mqtt: record(
      "The broker to which this site's status goes.",
      {
        url: text("mqtt://HOST, mqtts://HOST, ws://HOST or wss://HOST."),
        username: text("The user name."),
        password: secret("The password."),
        ca: text("A file with the certificate of the broker's own authority, relative to this manifest."),
        topic: text("The status goes to TOPIC/NODE/status (default fleet).", {
          pattern: "^[^#+$/][^#+]*$",
          patternErrorMessage: "must be a topic without wildcards",
        }),
      },
      ["url"],
    ),
    mqtt_proxy: flag("Carry MQTT for a radio that has proxy_to_client_enabled (default true)."),
    log: record("The agent's log, on stderr.", {
      format: text("For people or for programs (default text).", { enum: [...LOG_FORMATS] }),
      level: text("The least that is logged (default info).", { enum: [...LOG_LEVELS] }),
      file: text("Also write to this file, relative to the state folder.", { minLength: 1 }),
      max_megabytes: whole("The size at which the file is rotated (default 10).", 1, 1000),
      keep: whole("How many rotated files are kept (default 5).", 1, 100),
    }),
  },
  ["node"],
);

export const AGENT: Schema = {
  ...ONE_AGENT,
  type: ["object", "array"],
  description: "What fleet watch runs: one agent, or a list with one for each gateway.",
  items: ONE_AGENT,
};
