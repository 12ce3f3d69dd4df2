import { factorySettings } from "../../firmware/factory.ts";
import type { Live } from "../../firmware/live.ts";
import { ChannelRole } from "../../firmware/protobufs.ts";
import { tuningOf } from "../../firmware/tuning.ts";
import { MQTT_ROOT } from "../../firmware/write-lora.ts";

/** The connection that a radio would make itself, if it had a network. */
export interface ProxyWish {
  url: string;
  username?: string;
  password?: string;
  topics: string[];
}

export function proxyWishOf({ settings, build }: Live): ProxyWish | undefined {
  const { mqtt } = settings.modules;
  if (!mqtt.enabled || !mqtt.proxyToClientEnabled) return undefined;
  const { address, username, password } = mqtt.address ? mqtt : factorySettings(build).modules.mqtt;
  const place = /:\d+$/.test(address) ? address : `${address}:${mqtt.tlsEnabled ? 8883 : 1883}`;
  const names = settings.channels.flatMap(({ role, settings: channel }) =>
    role !== ChannelRole.DISABLED && channel?.downlinkEnabled
      ? channel.name || tuningOf(settings, build.version).modem.name
      : [],
  );
  const stems = [
    ...names.map((name) => `e/${name}`),
    ...(names.length > 0 ? ["e/PKI"] : []),
    ...(mqtt.jsonEnabled ? names.map((name) => `json/${name}`) : []),
  ].map((stem) => `${mqtt.root || MQTT_ROOT}/2/${stem}`);
  return {
    url: `${mqtt.tlsEnabled ? "mqtts" : "mqtt"}://${place}`,
    username: username || undefined,
    password: (username && password) || undefined,
    topics: [...new Set(stems.filter(isPlainTopic))].map((stem) => `${stem}/+`),
  };
}

/** A channel may be named with a wildcard, for which a broker would cut the connection. */
export function isPlainTopic(topic: string): boolean {
  return /^[^#+\0]+$/.test(topic);
}
