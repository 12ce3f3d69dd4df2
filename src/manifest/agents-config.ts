// An `agent` block with its defaults filled in. Times are milliseconds, and secrets are still references.
import type { BotsConfig } from "./agents-bots-config.ts";
import type { SecretRef } from "./fleet.ts";

export const DRIFT_MODES = ["report", "correct", "off"] as const;
export const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"] as const;
export const LOG_FORMATS = ["text", "json"] as const;
export const LOG_LEVELS = ["debug", "info", "warn", "error"] as const;
export const WEBHOOK_EVENTS = ["message", "drift", "apply-failed", "node-silent", "battery-low"] as const;

export type LogLevel = (typeof LOG_LEVELS)[number];
export type WebhookEvent = (typeof WEBHOOK_EVENTS)[number];

export interface MaintenanceWindow {
  /** Minutes after midnight. */
  from: number;
  to: number;
  days: readonly (typeof DAYS)[number][];
  timezone?: string;
}

export interface BridgeConfig {
  host: string;
  port: number;
  admin: boolean;
  /** Addresses and networks. Empty allows any. */
  allow: readonly string[];
  mdns: boolean;
  maxNodes: number;
  maxClients: number;
}

export interface HttpConfig {
  /** False when the manifest does not mention it, and a busy port is then no reason to stop. */
  isDeclared: boolean;
  host: string;
  port: number;
  token?: SecretRef;
  /** In lower case. */
  allowedHosts: readonly string[];
  /** As browsers send them. */
  allowedOrigins: readonly string[];
  showSecrets: boolean;
  mapTiles?: string;
}

/** Which packets are passed on. */
export interface PacketFilter {
  /** Node numbers. Empty passes any. */
  from: readonly number[];
  ports: readonly number[] | "all";
}

export interface SmsConfig {
  url: string;
  apiKey: SecretRef;
  phone: string;
  filter: PacketFilter;
  timeoutMs: number;
}

export interface WebhookConfig {
  url: SecretRef;
  token?: SecretRef;
  events: readonly WebhookEvent[];
  filter: PacketFilter;
  timeoutMs: number;
}

export interface MqttConfig {
  url: string;
  username?: string;
  password?: SecretRef;
  /** The path of a certificate file. */
  ca?: string;
  topic: string;
}

export interface LogConfig {
  format: (typeof LOG_FORMATS)[number];
  level: LogLevel;
  file?: string;
  maxBytes: number;
  keep: number;
}

export interface AgentConfig {
  /** The gateway, which also names the site. */
  node: string;
  /** Every node that this agent looks after, the gateway included. */
  nodes: readonly string[];
  drift: (typeof DRIFT_MODES)[number];
  checks: { everyMs: number; remoteEveryMs: number; maxTries: number };
  window?: MaintenanceWindow;
  pullEveryMs?: number;
  bridge?: BridgeConfig;
  /** A retention of 0 is for ever. */
  history: { enabled: boolean; retentionMs: number; sampleEveryMs: number };
  http?: HttpConfig;
  outbox: { gapMs: number; maxBytes: number; maxQueue: number; busyPercent: number };
  sms?: SmsConfig;
  webhooks: readonly WebhookConfig[];
  alerts: { silentAfterMs: number; batteryBelow: number };
  bots?: BotsConfig;
  mqtt?: MqttConfig;
  mqttProxy: boolean;
  log: LogConfig;
}

export const LOOPBACK = "127.0.0.1";

export const DEFAULT_BRIDGE: BridgeConfig = {
  host: LOOPBACK,
  port: 4403,
  admin: false,
  allow: [],
  mdns: true,
  maxNodes: 500,
  maxClients: 64,
};

export const DEFAULT_LOG: LogConfig = { format: "text", level: "info", maxBytes: 10 * 2 ** 20, keep: 5 };
