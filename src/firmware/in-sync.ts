import { isCleartext, padKey } from "./channel-keys.ts";
import type { Field } from "./fields.ts";
import { slotOf } from "./fields.ts";
import { bandwidthCode, presetOf } from "./modem.ts";
import { presentKeys } from "./present.ts";
import { bandOf } from "./regions.ts";
import { HOUR } from "./roles.ts";
import type { Settings } from "./settings.ts";
import { primaryOf } from "./tuning.ts";
import { sameMembers, sameValue, type Value } from "./values.ts";
import type { Version } from "./version.ts";
import { FALLBACK_MODEM } from "./write-lora.ts";
import { DEFAULT_NEIGHBOR_INTERVAL } from "./write-module.ts";

/** Where 0 means "the default": what the firmware may turn it into. */
const ZERO_BECOMES: Record<string, (settings: Settings, version: Version) => number[]> = {
  "config.device.node_info_broadcast_secs": () => [HOUR],
  // A board with a buzzer fills in its pin, which is also the factory value in the notification module.
  "config.device.buzzer_gpio": ({ modules }) => [modules.externalNotification.outputBuzzer],
  "config.lora.tx_power": ({ config }, version) => [bandOf(config.lora.region, version).maxDbm],
  "config.lora.coding_rate": () => [FALLBACK_MODEM.codingRate],
  "config.lora.spread_factor": ({ config: { lora } }, version) => [
    FALLBACK_MODEM.spreadFactor,
    ...(lora.usePreset ? [presetOf(lora, version).spreadFactor] : []),
  ],
  "config.lora.bandwidth": ({ config: { lora } }, version) =>
    lora.usePreset ? [FALLBACK_MODEM.bandwidth, bandwidthCode(presetOf(lora, version).bandwidthKhz)] : [],
  "module_config.neighbor_info.update_interval": () => [DEFAULT_NEIGHBOR_INTERVAL],
  "module_config.mqtt.map_report_settings.publish_interval_secs": () => [HOUR],
};

/** Whether two values of a field mean the same. */
export function isSame(field: Field, a: Value, b: Value): boolean {
  if (field.kind === "keys") return sameMembers(presentKeys(a), presentKeys(b));
  if (field.kind === "node-ids") return sameMembers(a as number[], b as number[]);
  return sameValue(a, b);
}

/** Whether the settings hold the wanted value, or what the firmware makes of it. */
export function isInSync(field: Field, wanted: Value, settings: Settings, version: Version): boolean {
  const actual = field.read(settings);
  if (isSame(field, wanted, actual)) return true;
  if (wanted === 0) return ZERO_BECOMES[field.path]?.(settings, version).includes(actual as number) ?? false;
  if (field.desc.name !== "psk") return false;

  const [wantedKey, actualKey] = [wanted as Uint8Array, actual as Uint8Array];
  const primary = primaryOf(settings);
  // An empty key is no encryption on the primary, and on a secondary whose primary has none.
  const inUse = actualKey.length === 0 && primary?.index !== slotOf(field.path) ? primary?.settings?.psk : actualKey;
  if (wantedKey.length === 1 && wantedKey[0] === 0) return inUse !== undefined && isCleartext(inUse);
  return sameValue(padKey(wantedKey), padKey(actualKey));
}
