import type { Draft } from "./device.ts";
import { type LoraConfig, Region } from "./protobufs.ts";
import { bandOf } from "./regions.ts";
import type { Aftermath } from "./save.ts";
import { differIn } from "./values.ts";
import { ensureKeyPair } from "./write-security.ts";

export const MQTT_ROOT = "msh";
export const FALLBACK_MODEM = { bandwidth: 250, spreadFactor: 11, codingRate: 5 } as const;

const REBOOTING_FIELDS: readonly (keyof LoraConfig)[] = [
  "region",
  "usePreset",
  "modemPreset",
  "bandwidth",
  "spreadFactor",
  "codingRate",
  "txPower",
  "frequencyOffset",
  "overrideFrequency",
  "channelNum",
  "sx126xRxBoostedGain",
];

/** What follows a write of the LoRa section. A new region reaches into the keys and the MQTT section. */
export function settleLora(draft: Draft, before: LoraConfig): Aftermath {
  const { lora } = draft.ram.config;
  const { mqtt } = draft.ram.modules;
  if (draft.has("modemNumbersChecked")) correctModemNumbers(draft, lora);
  const reboot = !draft.device.build.simulatedModem && differIn(before, lora, REBOOTING_FIELDS);

  const band = bandOf(lora.region, draft.version);
  const isFirstRegion = before.region === Region.UNSET && lora.region !== Region.UNSET;
  if (isFirstRegion) {
    const reason = "with the first region";
    if (draft.has("keysNeedRegion") && !draft.ram.owner.isLicensed) ensureKeyPair(draft, reason);
    draft.force(lora, { txEnabled: true }, reason);
    if (band.dutyPercent < 100) draft.force(lora, { ignoreMqtt: true }, `for the duty cycle of ${band.name}`);
  }
  const rootFollows = isFirstRegion
    ? mqtt.root === MQTT_ROOT
    : lora.region !== before.region && mqtt.root.startsWith(MQTT_ROOT) && draft.has("rootFollowsRegion");
  if (rootFollows) draft.force(mqtt, { root: `${MQTT_ROOT}/${band.name}` }, `for ${band.name}`);
  return { reboot, alsoSave: rootFollows ? ["modules"] : [] };
}

function correctModemNumbers(draft: Draft, lora: LoraConfig): void {
  const reason = "in place of an unset or invalid value";
  const isWide = draft.has("widerModemNumbers");
  const { bandwidth, spreadFactor, codingRate } = FALLBACK_MODEM;
  if (lora.codingRate < 4 || lora.codingRate > 8) draft.force(lora, { codingRate }, reason);
  if (lora.spreadFactor < (isWide ? 5 : 7) || lora.spreadFactor > 12) draft.force(lora, { spreadFactor }, reason);
  if (lora.bandwidth === 0 && !isWide) draft.force(lora, { bandwidth }, reason);
}
