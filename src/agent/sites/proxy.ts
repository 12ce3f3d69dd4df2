import { isDeepStrictEqual } from "node:util";
import { create } from "@bufbuild/protobuf";
import { type MqttClientProxyMessage, MqttClientProxyMessageSchema } from "../../firmware/protobufs.ts";
import type { Agent, Service } from "../service.ts";
import { connectBroker, describeFailure, leaveBroker, logBroker } from "./broker.ts";
import { isPlainTopic, type ProxyWish, proxyWishOf } from "./proxy-wish.ts";

/** The firmware's limits. It drops a message that exceeds one. */
const MAX_BYTES = { topic: 59, payload: 435 };
/** As many as the radio itself keeps while its broker is away. */
const MAX_WAITING = 16;

/** Carries MQTT for a radio that asks its client to. Until one does, nothing is loaded or dialled. */
export default function startProxy(agent: Agent): Service {
  let wish: ProxyWish | undefined;
  let stopCarrying: (() => Promise<void>) | undefined;
  const follow = (): void => {
    const next = agent.hub.live && proxyWishOf(agent.hub.live);
    if (isDeepStrictEqual(next, wish)) return;
    void stopCarrying?.();
    [wish, stopCarrying] = [next, next && carry(agent, next)];
  };
  const stopFollowing = agent.events.on("radio", follow);
  follow();
  return {
    async stop() {
      stopFollowing();
      await stopCarrying?.();
    },
  };
}

function carry({ hub, log: parent }: Agent, { topics, ...login }: ProxyWish): () => Promise<void> {
  const log = parent.child("mqtt-proxy");
  const complain = (error: unknown): undefined => void log.warn(describeFailure(login.url, error));
  const waiting: MqttClientProxyMessage[] = [];
  let flush = (): void => undefined;
  const stopUplink = hub.carryMqtt((message) => {
    if (isPlainTopic(message.topic) && waiting.push(message) > MAX_WAITING) waiting.shift();
    flush();
  });

  const connecting = connectBroker(login).then((client) => {
    logBroker(client, login.url, log);
    flush = () => {
      for (const { topic, payloadVariant, retained } of client.connected ? waiting.splice(0) : [])
        client.publish(topic, Buffer.from(payloadVariant.value ?? ""), { retain: retained });
    };
    client.on("connect", () => {
      if (topics.length > 0) client.subscribeAsync(topics).catch(complain);
      flush();
    });
    return client.on("message", (topic, value, { retain: retained }) => {
      if (value.length === 0 || value.length > MAX_BYTES.payload || Buffer.byteLength(topic) > MAX_BYTES.topic) return;
      hub.sendMqtt(create(MqttClientProxyMessageSchema, { topic, retained, payloadVariant: { case: "data", value } }));
    });
  }, complain);
  return async () => {
    stopUplink();
    const client = await connecting;
    if (client) await leaveBroker(client);
  };
}
