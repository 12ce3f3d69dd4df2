import { randomUUID } from "node:crypto";
import type { WebhookConfig, WebhookEvent } from "../../manifest/agents-config.ts";
import { formatOrigin } from "../../manifest/problems.ts";
import { FleetError } from "../../support/errors.ts";
import { channelLabel } from "../history/message-row.ts";
import { offered } from "../history/offered.ts";
import { readSetting, readToken } from "../history/read-setting.ts";
import type { Agent } from "../service.ts";
import type { Parcel } from "./courier.ts";
import { lineOf, packetJson, passes } from "./packets.ts";
import type { Target } from "./target.ts";

const WEBHOOK_VERSION = 1;
const KINDS: Record<string, [event: WebhookEvent, words: string]> = {
  drift: ["drift", "has drifted"],
  apply_failed: ["apply-failed", "could not be corrected"],
  node_silent: ["node-silent", "is silent"],
  battery_low: ["battery-low", "is low on battery"],
};

/** A server that gets a JSON POST for each packet and event that it asked for. */
export async function webhookTarget(agent: Agent, config: WebhookConfig): Promise<Target> {
  const history = offered(agent, "history");
  const url = URL.parse(await readSetting(agent, "webhooks.url", config.url));
  if (!url || !/^https?:$/.test(url.protocol)) {
    const advice = "agent.webhooks.url must be a URL that starts with https:// or http://.";
    throw new FleetError("secret", `${formatOrigin(config.url.origin)}: ${advice}`);
  }
  const token = config.token && (await readToken(agent, "webhooks.token", config.token));
  const headers = { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) };

  const post = (event: WebhookEvent, summary: string, details: object): Parcel | undefined => {
    if (!config.events.includes(event)) return undefined;
    const envelope = { version: WEBHOOK_VERSION, id: randomUUID(), event, site: agent.config.node, ts: history.now() };
    const init = { method: "POST", headers, body: JSON.stringify({ ...envelope, summary, ...details }) };
    return { url: url.href, init, timeoutMs: config.timeoutMs, isUrgent: event !== "message" };
  };
  return {
    kind: "webhook",
    key: `webhook ${url.href}`,
    host: url.host,
    packet(heard) {
      if (!passes(config.filter, heard)) return undefined;
      const message = packetJson(history, heard, channelLabel(agent.hub.live, heard.packet.channel));
      return post("message", lineOf(history, heard), { message });
    },
    event({ event, node, detail, report }) {
      const kind = KINDS[event];
      return kind && post(kind[0], `${node} ${kind[1]}: ${detail}`, { node, detail, report });
    },
  };
}
