import { PortNum } from "../firmware/protobufs.ts";
import { didYouMean, foldName, quote } from "../support/text.ts";
import type { Block } from "./agents-block.ts";
import {
  type PacketFilter,
  type SmsConfig,
  WEBHOOK_EVENTS,
  type WebhookConfig,
  type WebhookEvent,
} from "./agents-config.ts";
import type { Fleet } from "./fleet.ts";

const WEB = ["https", "http"];
const LAST_PORT = PortNum.MAX;
const APPS = Object.keys(PortNum).filter((name) => name.endsWith("_APP"));

function parseType(text: string): number | "all" | undefined {
  const name = foldName(text);
  if (name === "all") return "all";
  if (name === "text") return PortNum.TEXT_MESSAGE_APP;
  if (/^\d+$/.test(text)) return Number(text) <= LAST_PORT ? Number(text) : undefined;
  const app = APPS.find((known) => [name, `${name}app`].includes(foldName(known)));
  return app === undefined ? undefined : PortNum[app as keyof typeof PortNum];
}

function readFilter(block: Block, nodes: Fleet["nodes"]): PacketFilter {
  const from = block.nodeNumbers("from", nodes);
  const types = block.list("types", (text, refuse) => {
    const advice = didYouMean(text, ["TEXT", "ALL", ...APPS]);
    return parseType(text) ?? refuse(`takes TEXT, ALL, an app's name or a port number, not ${quote(text)}.${advice}`);
  });
  const ports = types.filter((type) => type !== "all");
  return { from, ports: types.includes("all") ? "all" : ports.length > 0 ? ports : [PortNum.TEXT_MESSAGE_APP] };
}

const readTimeout = (block: Block): number => block.duration("timeout", 4, 1, 300);

export function readSms(block: Block, nodes: Fleet["nodes"]): SmsConfig | undefined {
  const [url, apiKey, phone] = [block.url("url", WEB), block.secret("api_key"), block.text("phone")];
  const rest = { filter: readFilter(block, nodes), timeoutMs: readTimeout(block) };
  return url && apiKey && phone ? { url, apiKey, phone, ...rest } : undefined;
}

export function readWebhook(block: Block, nodes: Fleet["nodes"]): WebhookConfig | undefined {
  block.url("url", WEB);
  // Chat services put the key into the URL, as a query or a long part of the path.
  const url = block.secret("url", (literal) => !/\?|\/[\w-]{20,}/.test(literal.replace(/^\w+:\/\/[^/?]*/, "")));
  const events = block.has("events") ? block.list("events", (text) => text as WebhookEvent) : WEBHOOK_EVENTS;
  const rest = { token: block.secret("token"), filter: readFilter(block, nodes), timeoutMs: readTimeout(block) };
  return url && { url, events, ...rest };
}
