import { randomUUID } from "node:crypto";
import type { IClientOptions, MqttClient } from "mqtt";
import type { MqttConfig } from "../../manifest/agents-config.ts";
import { formatOrigin } from "../../manifest/problems.ts";
import { describeSecret, type SecretReader } from "../../manifest/secrets.ts";
import { systemClock, within } from "../../support/clock.ts";
import { FleetError, messageOf, systemCodeOf } from "../../support/errors.ts";
import { readText } from "../../support/read-text.ts";
import type { Logger } from "../log.ts";
import { SECOND } from "../time.ts";

export type Login = IClientOptions & { url: string };

/** What it takes to connect to a declared broker. */
export async function loginFor({ url, username, password, ca }: MqttConfig, readSecret: SecretReader): Promise<Login> {
  const text =
    password &&
    (await readSecret(password).catch((error) => {
      throw new FleetError(
        "secret",
        `${formatOrigin(password.origin)}: ${describeSecret(password)}: ${messageOf(error)}`,
      );
    }));
  return { url, username, password: text, ca: ca && readText(ca, 2 ** 20) };
}

/** A client that keeps trying, and keeps nothing for later: what was to be said meanwhile is out of date. */
export async function connectBroker({ url, ...options }: Login): Promise<MqttClient> {
  const { connect } = await import("mqtt");
  return connect(url, {
    clientId: `fleet-${randomUUID().slice(-12)}`,
    keepalive: 30,
    connectTimeout: 10 * SECOND,
    reconnectPeriod: 5 * SECOND,
    reconnectOnConnackError: true,
    queueQoSZero: false,
    resubscribe: false,
    ...options,
  });
}

/** The broker's scheme, host and port. */
export function nameOf(url: string): string {
  const parsed = URL.parse(url);
  return parsed ? `${parsed.protocol}//${parsed.host}` : "the broker";
}

export function describeFailure(url: string, error: unknown): string {
  return `Cannot use ${nameOf(url)}: ${messageOf(error) || systemCodeOf(error)}.`;
}

/** Logs each change in the connection once. */
export function logBroker(client: MqttClient, url: string, log: Logger): void {
  let last = "";
  const note = (level: "info" | "warn", message: string): void => {
    if (message !== last) log[level](message);
    last = message;
  };
  const connected = `Connected to ${nameOf(url)}.`;
  client.on("connect", () => note("info", connected));
  client.on("offline", () => last === connected && note("warn", `Lost ${nameOf(url)}.`));
  client.on("error", (error) => note("warn", describeFailure(url, error)));
}

/** Says goodbye if the broker takes it soon, and closes the connection. */
export async function leaveBroker(client: MqttClient, lastWord?: () => Promise<unknown>): Promise<void> {
  const politely = async (): Promise<void> => {
    await lastWord?.();
    await client.endAsync();
  };
  if (client.connected) await within(systemClock, 2 * SECOND, politely()).catch(() => undefined);
  client.end(true);
  client.stream?.destroy();
}
