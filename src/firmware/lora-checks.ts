// From 2.8 the firmware checks a LoRa section against its region. Earlier it stored nearly anything.
import type { Draft } from "./device.ts";
import { type LoraConfig, Preset, Region } from "./protobufs.ts";
import type { Settings } from "./settings.ts";
import { tuningOf } from "./tuning.ts";
import type { Version } from "./version.ts";

const TURBO_PRESETS = [Preset.SHORT_TURBO, Preset.LONG_TURBO];

function allowsPreset({ region, modemPreset }: LoraConfig): boolean {
  if (region === Region.UNSET) return modemPreset === Preset.LONG_FAST;
  return modemPreset !== Preset.VERY_LONG_SLOW && !(region === Region.EU_868 && TURBO_PRESETS.includes(modemPreset));
}

/** What the firmware has against the LoRa section, in words that follow "as". */
export function objectionToLora(settings: Settings, version: Version): string | undefined {
  const { lora } = settings.config;
  const { band, modem, slots } = tuningOf(settings, version);
  if (lora.region === Region.UA_868) return "EU_868 has replaced UA_868";
  if (lora.usePreset && !allowsPreset(lora)) return `${band.name} has no preset ${Preset[lora.modemPreset]}`;
  if (slots < 1) return `${band.name} is too narrow for ${modem.bandwidthKhz} kHz`;
  if (lora.channelNum > slots && !lora.overrideFrequency) return `${band.name} has no channel_num ${lora.channelNum}`;
  return undefined;
}

/** Replaces a preset or a slot that the region lacks. */
export function clampLora(draft: Draft): void {
  const { ram, version } = draft;
  const { lora } = ram.config;
  const reason = (): string => `as ${objectionToLora(ram, version)}`;
  if (lora.region === Region.UA_868) draft.force(lora, { region: Region.EU_868 }, reason());
  if (lora.usePreset && !allowsPreset(lora)) draft.force(lora, { modemPreset: Preset.LONG_FAST }, reason());
  const { slots, slot } = tuningOf({ ...ram, config: { ...ram.config, lora: { ...lora, channelNum: 0 } } }, version);
  if (slots > 0 && lora.channelNum > slots && !lora.overrideFrequency)
    draft.force(lora, { channelNum: slot }, reason());
}
