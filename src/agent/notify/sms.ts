import type { SmsConfig } from "../../manifest/agents-config.ts";
import { offered } from "../history/offered.ts";
import { readSetting } from "../history/read-setting.ts";
import type { Agent } from "../service.ts";
import { toGsm7 } from "./gsm7.ts";
import { lineOf, passes } from "./packets.ts";
import type { Target } from "./target.ts";

const MAX_CHARACTERS = 300;

/** An SMS gateway, which gets a GET for each packet. */
export async function smsTarget(agent: Agent, { url, apiKey, phone, filter, timeoutMs }: SmsConfig): Promise<Target> {
  const history = offered(agent, "history");
  const key = await readSetting(agent, "sms.api_key", apiKey);
  return {
    kind: "sms",
    key: `sms ${url}`,
    host: new URL(url).host,
    packet(heard) {
      // Each one costs money, so ALL means all that has text, as it does in meshtastic-monitor.
      const isEmpty = heard.text === undefined ? filter.ports === "all" : heard.text.trim() === "";
      if (isEmpty || !passes(filter, heard)) return undefined;
      const request = new URL(url);
      const message = toGsm7(lineOf(history, heard), MAX_CHARACTERS);
      for (const [name, value] of Object.entries({ api_key: key, phone, message }))
        request.searchParams.set(name, value);
      return { url: request.href, timeoutMs };
    },
  };
}
