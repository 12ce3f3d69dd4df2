import type { Draft } from "./device.ts";
import { clampLora, objectionToLora } from "./lora-checks.ts";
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
  const isChecked = draft.has("loraChecked");
  if (isChecked) checkLora(draft, before);
  // Firmware 2.8 retunes without a reboot. That is left out, so that a move is staged in a transaction all the same.
  const reboot = !draft.device.build.simulatedModem && differIn(before, lora, REBOOTING_FIELDS);
  if (lora.region === before.region) return { reboot };

  const band = bandOf(lora.region, draft.version);
  const isFirstRegion = before.region === Region.UNSET;
  if (isFirstRegion) {
    const reason = "with the first region";
    if (draft.has("keysNeedRegion") && !draft.ram.owner.isLicensed) ensureKeyPair(draft, reason);
    draft.force(lora, { txEnabled: true }, reason);
  }
  if (isChecked && lora.region === Region.UNSET) draft.force(lora, { txEnabled: false }, "as there is no region");
  if ((isFirstRegion || isChecked) && band.dutyPercent < 100) {
    draft.force(lora, { ignoreMqtt: true }, `for the duty cycle of ${band.name}`);
  }
  const rootFollows =
    isFirstRegion && !isChecked
      ? mqtt.root === MQTT_ROOT
      : mqtt.root.startsWith(MQTT_ROOT) && draft.has("rootFollowsRegion");
  if (rootFollows) draft.force(mqtt, { root: `${MQTT_ROOT}/${band.name}` }, `for ${band.name}`);
  return { reboot, alsoSave: rootFollows ? ["modules"] : [] };
}

/** A write that brings a new region is kept whole or not at all, and acknowledged either way. */
function checkLora(draft: Draft, before: LoraConfig): void {
  const { lora } = draft.ram.config;
  const objection = lora.region !== before.region && objectionToLora(draft.ram, draft.version);
  if (objection) draft.force(lora, before, `as ${objection}`);
  else clampLora(draft);
}

function correctModemNumbers(draft: Draft, lora: LoraConfig): void {
  const reason = "in place of an unset or invalid value";
  const isWide = draft.has("widerModemNumbers");
  const { bandwidth, spreadFactor, codingRate } = FALLBACK_MODEM;
  if (lora.codingRate < 4 || lora.codingRate > 8) draft.force(lora, { codingRate }, reason);
  if (lora.spreadFactor < (isWide ? 5 : 7) || lora.spreadFactor > 12) draft.force(lora, { spreadFactor }, reason);
  const needsBandwidth = !isWide || (draft.has("loraChecked") && !lora.usePreset);
  if (lora.bandwidth === 0 && needsBandwidth) draft.force(lora, { bandwidth }, reason);
}
