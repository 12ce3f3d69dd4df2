// Random manifests, weighted towards the settings that the firmware entangles.
import * as fc from "fast-check";
import { FIELDS, fieldOf } from "../../src/firmware/fields.ts";
import { usableBytes, usableRange } from "../../src/firmware/usable.ts";
import { validate } from "./bench.ts";

const key = (fill, bytes = 32) => Buffer.alloc(bytes, fill).toString("base64");
const one = fc.constantFrom;
const anyOf = (path) => one(...fieldOf(path).names.values.map(({ name }) => name));
const INTERVAL = one(0, 60, 900, 3600, 43_200, 86_400);

export const CHANNELS = {
  A: { psk: key(1), position_precision: 32 },
  B: { psk: key(2, 16) },
  C: { passphrase: "several unguessable words", uplink_enabled: true },
  Open: { psk: "none" },
  Public: { name: "", psk: "default" },
};

export const ENTANGLED = {
  "config.device.role": anyOf("config.device.role"),
  "config.device.rebroadcast_mode": anyOf("config.device.rebroadcast_mode"),
  "config.device.node_info_broadcast_secs": one(0, 3600, 86_400),
  "config.device.tzdef": one("", "CET-1CEST"),
  "config.lora.region": fc.oneof(one("US", "EU_868", "UA_868"), anyOf("config.lora.region")),
  "config.lora.modem_preset": anyOf("config.lora.modem_preset"),
  "config.lora.use_preset": one(true, true, false),
  "config.lora.bandwidth": one(0, 62, 125, 250, 500),
  "config.lora.spread_factor": one(0, 7, 12),
  "config.lora.override_frequency": one(0, 869.525),
  "config.lora.tx_power": one(0, 10, 27),
  "config.lora.coding_rate": one(0, 5, 8),
  "config.lora.hop_limit": one(0, 3, 7),
  "config.lora.tx_enabled": fc.boolean(),
  "config.lora.ignore_mqtt": fc.boolean(),
  "config.position.position_broadcast_secs": INTERVAL,
  "config.position.fixed_position": fc.boolean(),
  "config.power.is_power_saving": fc.boolean(),
  "config.power.ls_secs": INTERVAL,
  "config.power.adc_multiplier_override": one(0, 3.2),
  "config.display.screen_on_secs": INTERVAL,
  "config.display.units": one("METRIC", "IMPERIAL"),
  "config.security.debug_log_api_enabled": fc.boolean(),
  "module_config.telemetry.device_update_interval": INTERVAL,
  "module_config.mqtt.root": one("msh", "msh/mine", "other"),
  "module_config.neighbor_info.update_interval": one(0, 14_400),
  "module_config.external_notification.enabled": fc.boolean(),
  "module_config.statusmessage.node_status": one("", "here"),
  "owner.long_name": one("Ridge", "Hütte 🏔"),
  "owner.is_licensed": one(false, false, true),
  "owner.is_unmessagable": fc.boolean(),
  channels: fc.shuffledSubarray(Object.keys(CHANNELS), { minLength: 1, maxLength: 3 }),
  location: one({ lat: 46.55, lon: 7.98, alt: 2100 }, { lat: -1, lon: 0 }),
  canned_messages: one("Yes|No", "Help"),
  ringtone: one("a:d=4:c", "b:d=8:e"),
  // The last is not clamped, as a key from another source may not be.
  private_key: one(key(64), key(72), key(0xa7)),
  admins: fc.subarray([key(5), key(6)]),
  favorites: fc.subarray(["!00000011", "!00000012"]),
  ignored: fc.subarray(["!00000021", "!00000022"]),
};

// These values also go to real firmware, which must not be sent to any other host.
const HOSTS = ["module_config.mqtt.address", "config.network.ntp_server", "config.network.rsyslog_server"];

function anyValueOf(field) {
  if (HOSTS.includes(field.path)) return one("127.0.0.1", "127.0.0.2");
  if (field.kind === "boolean") return fc.boolean();
  if (field.kind === "enum") return anyOf(field.path);
  if (field.kind === "text") return one("", "some text", "é".repeat(Math.floor(usableBytes(field) / 2)));
  if (field.kind === "ipv4") return fc.nat(255).map((last) => `127.0.0.${last}`);
  if (field.kind === "float") return one(0, 0.1, 3.2);
  if (field.kind === "node-ids") return fc.subarray(["!00000031", "!00000032", "!fffffff0"]);
  if (field.kind === "pins") return fc.subarray([1, 2, 3, 255].map((gpio_pin) => ({ gpio_pin, name: "gate" })));
  if (field.kind === "key" || field.kind === "keys") return undefined;
  const [min, max] = usableRange(field);
  return fc.oneof(fc.integer({ min, max }), fc.integer({ min: 0, max: Math.min(max, 100) }));
}

const PLAIN = FIELDS.filter(
  ({ path }) => /^(module_)?config\./.test(path) && !path.endsWith("security.is_managed"),
).flatMap((field) => {
  const values = anyValueOf(field);
  return values ? [[field.path, values]] : [];
});

const entries = (choices, maxLength) =>
  fc.array(
    one(...choices).chain(([path, values]) => values.map((value) => [path, value])),
    { maxLength, size: "max" },
  );

export function nest(pairs) {
  const node = {};
  for (const [path, value] of pairs) {
    const keys = path.split(".");
    keys.slice(0, -1).reduce((holder, name) => Object.assign(holder, { [name]: holder[name] ?? {} })[name], node)[
      keys.at(-1)
    ] = value;
  }
  return node;
}

/** A node's settings that pass validate, for `oneRadio`. */
export function anyNode({ entangled = 12, plain = 6 } = {}) {
  return fc
    .tuple(entries(Object.entries(ENTANGLED), entangled), entries(PLAIN, plain))
    .map((lists) => nest(lists.flat()))
    .filter((node) => validate({ channels: CHANNELS, nodes: { a: node } }).fleet !== undefined)
    .map((node) => ({ define: CHANNELS, ...node }));
}
