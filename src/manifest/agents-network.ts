import { isIP } from "node:net";
import { quote } from "../support/text.ts";
import type { Block } from "./agents-block.ts";
import { type BridgeConfig, DEFAULT_BRIDGE, type HttpConfig, LOOPBACK, type MqttConfig } from "./agents-config.ts";

export const NETWORK_FORMS = "an address such as 192.168.1.20, or a network such as 192.168.1.0/24";

/** Whether only this computer can reach what listens there. */
export function isLoopback(host: string): boolean {
  return isIP(host) ? /^(::ffff:)?127\.|^::1$/i.test(host) : host.toLowerCase() === "localhost";
}

/** Reads `192.168.1.20`, `192.168.1.0/24` or their IPv6 forms. */
export function parseNetwork(text: string): { address: string; prefix: number; family: "ipv4" | "ipv6" } | undefined {
  const [, address = "", bits] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const version = isIP(address);
  const most = version === 4 ? 32 : 128;
  const prefix = Number(bits ?? most);
  return version && prefix <= most ? { address, prefix, family: version === 4 ? "ipv4" : "ipv6" } : undefined;
}

function readHost(block: Block): string {
  const host = block.text("host") ?? LOOPBACK;
  if (isIP(host) || /^[a-z\d][a-z\d.-]*$/i.test(host)) return host;
  return block.refuse("host", `must be an address such as 0.0.0.0, without a port, not ${quote(host)}.`) ?? LOOPBACK;
}

export function readBridge(block: Block): BridgeConfig {
  const bridge = {
    host: readHost(block),
    port: block.number("port", DEFAULT_BRIDGE.port),
    admin: block.flag("admin", DEFAULT_BRIDGE.admin),
    allow: block.list("allow", (text, refuse) =>
      parseNetwork(text) ? text : refuse(`takes ${NETWORK_FORMS}, not ${quote(text)}.`),
    ),
    mdns: block.flag("mdns", DEFAULT_BRIDGE.mdns),
    maxNodes: block.number("max_nodes", DEFAULT_BRIDGE.maxNodes),
    maxClients: block.number("max_clients", DEFAULT_BRIDGE.maxClients),
  };
  if (block.has("allow") && block.list("allow", String).length === 0)
    block.refuse("allow", "is empty. Name who may connect, or remove it to let in anybody who reaches the port.");
  if (bridge.admin && !isLoopback(bridge.host) && !block.has("allow")) {
    const risk = "Anybody on the network can change the radio and read its keys. List who may under bridge.allow.";
    block.problems.warn(block.origin("admin"), risk);
  }
  return bridge;
}

export function readHttp(block: Block, isDeclared: boolean): HttpConfig {
  const [host, showSecrets] = [readHost(block), block.flag("show_secrets", false)];
  if (!block.has("token") && !isLoopback(host)) block.refuse("host", "is not loopback, so agent.http needs a token.");
  if (!block.has("token") && showSecrets) block.refuse("show_secrets", "needs a token in agent.http.");
  const mapTiles = block.url("map_tiles", ["https", "http"]);
  if (mapTiles && !["{z}", "{x}", "y}"].every((part) => mapTiles.includes(part)))
    block.refuse("map_tiles", "needs {z}, {x} and {y}, as in https://tiles.example.org/{z}/{x}/{y}.png.");
  return {
    isDeclared,
    host,
    port: block.number("port", 8880),
    token: block.secret("token"),
    allowedHosts: block.list("allowed_hosts", (text, refuse) =>
      /^[\w.-]+$/.test(text) ? text.toLowerCase() : refuse(`takes host names without a port, not ${quote(text)}.`),
    ),
    allowedOrigins: block.list("allowed_origins", (text, refuse) => {
      const url = URL.parse(text);
      const isOrigin = url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/` && !text.includes("*");
      return isOrigin ? url.origin : refuse("takes origins such as https://ops.example.org, without a path or a *.");
    }),
    showSecrets,
    mapTiles,
  };
}

export function readMqtt(block: Block): MqttConfig | undefined {
  const [url, ca] = [block.url("url", ["mqtt", "mqtts", "ws", "wss"]), block.path("ca")];
  const password = block.secret("password");
  if (password && !block.has("username")) block.refuse("password", "needs a username.");
  if (url === undefined) return undefined;
  return {
    url,
    username: block.text("username"),
    password,
    ca,
    topic: (block.text("topic") ?? "fleet").replace(/\/+$/, ""),
  };
}
