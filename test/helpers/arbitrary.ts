// Random manifests, weighted towards the settings that the firmware entangles.
import * as fc from "fast-check";
import { FIELDS } from "../../src/firmware/fields.ts";
import { usableRange } from "../../src/firmware/usable.ts";
import { validate } from "./bench.ts";

const key = (fill, bytes = 32) => Buffer.alloc(bytes, fill).toString("base64");
const one = fc.constantFrom;
const INTERVAL = one(0, 60, 900, 3600, 43_200, 86_400);

export const CHANNELS = {
  A: { psk: key(1), position_precision: 32 },
  B: { psk: key(2, 16) },
  C: { passphrase: "several unguessable words", uplink_enabled: true },
  Open: { psk: "none" },
  Public: { name: "", psk: "default" },
};

export const ENTANGLED = {
  "config.device.role": one(
    "CLIENT",
    "ROUTER",
    "ROUTER_LATE",
    "TRACKER",
    "SENSOR",
    "TAK",
    "TAK_TRACKER",
    "CLIENT_HIDDEN",
    "LOST_AND_FOUND",
    "CLIENT_BASE",
  ),
  "config.device.rebroadcast_mode": one("ALL", "LOCAL_ONLY", "CORE_PORTNUMS_ONLY"),
  "config.device.node_info_broadcast_secs": one(0, 3600, 86_400),
  "config.device.tzdef": one("", "CET-1CEST"),
  "config.lora.region": one("US", "EU_868", "ANZ", "UA_868"),
  "config.lora.modem_preset": one("LONG_FAST", "MEDIUM_FAST", "SHORT_TURBO", "LONG_SLOW"),
  "config.lora.tx_power": one(0, 10, 27),
  "config.lora.coding_rate": one(0, 5, 8),
  "config.lora.hop_limit": one(0, 3, 7),
  "config.lora.tx_enabled": fc.boolean(),
  "config.lora.ignore_mqtt": fc.boolean(),
  "config.position.position_broadcast_secs": INTERVAL,
  "config.position.fixed_position": fc.boolean(),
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
  private_key: one(key(64), key(72)),
  admins: fc.subarray([key(5), key(6)]),
  favorites: fc.subarray(["!00000011", "!00000012"]),
  ignored: fc.subarray(["!00000021", "!00000022"]),
};

function anyValueOf(field) {
  if (field.kind === "boolean") return fc.boolean();
  if (field.kind === "enum") return one(...field.names.values.map(({ name }) => name));
  if (field.kind === "text") return one("", "some text");
  if (field.kind === "ipv4") return fc.ipV4();
  const [min, max] = usableRange(field);
  return ["integer", "duration", "flags"].includes(field.kind) ? fc.integer({ min, max }) : undefined;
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
