import { createHash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { AgentConfig, MqttConfig } from "../../manifest/agents-config.ts";
import type { Agent, Service } from "../service.ts";
import { dateOf, MINUTE, repeat, SECOND } from "../time.ts";
import { connectBroker, type Login, leaveBroker, logBroker, loginFor } from "./broker.ts";
import { type Presence, SITE_VERSION, topicOf, withoutValues } from "./notice.ts";

const RETAINED = { retain: true, qos: 0 } as const;
/** Changes that come together go out as one. */
const GATHER_MS = SECOND / 4;

/** Keeps this site's status on the broker. A broker that is away stops nothing else. */
export default async function startPublishing(agent: Agent): Promise<Service> {
  let open: { key: unknown; stop(): Promise<void> } | undefined;
  const reload = async ({ mqtt }: AgentConfig): Promise<void> => {
    if (!mqtt) return;
    const login = await loginFor(mqtt, agent.readSecret);
    const key = [login, mqtt.topic];
    if (isDeepStrictEqual(key, open?.key)) return;
    await open?.stop();
    open = { key, stop: await publish(agent, mqtt, login) };
  };
  await reload(agent.config);
  return { reload, stop: async () => open?.stop() };
}

async function publish(agent: Agent, config: MqttConfig, login: Login): Promise<() => Promise<void>> {
  const { clock, events } = agent;
  const site = agent.config.node;
  const [statusTopic, presenceTopic] = [topicOf(config, site, "status"), topicOf(config, site, "presence")];
  const presence = (state: Presence): string => JSON.stringify({ version: SITE_VERSION, site, state });
  const client = await connectBroker({
    ...login,
    // The same after a power cut, or the will of the old connection would come after the greeting of the new one.
    clientId: `fleet-${createHash("sha256").update(statusTopic).digest("hex").slice(0, 16)}`,
    will: { topic: presenceTopic, payload: presence("lost"), ...RETAINED },
  });
  logBroker(client, login.url, agent.log.child("mqtt"));

  const tell = async (state: Presence): Promise<void> => {
    const status = JSON.stringify({
      version: SITE_VERSION,
      site,
      at: dateOf(clock),
      status: withoutValues(agent.status()),
    });
    if (!client.connected) return;
    await Promise.all([
      client.publishAsync(statusTopic, status, RETAINED),
      client.publishAsync(presenceTopic, presence(state), RETAINED),
    ]).catch(() => undefined);
  };
  let cancelGathering: (() => void) | undefined;
  const tellSoon = (): void => {
    cancelGathering ??= clock.after(GATHER_MS, () => {
      cancelGathering = undefined;
      void tell("online");
    });
  };
  client.on("connect", () => void tell("online"));
  const stops = [events.on("status", tellSoon), repeat(clock, 5 * MINUTE, tellSoon), () => cancelGathering?.()];
  return async () => {
    for (const stop of stops) stop();
    await leaveBroker(client, () => tell("offline"));
  };
}
