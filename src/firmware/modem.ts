import { type LoraConfig, Preset, Region } from "./protobufs.ts";
import { has, type Version } from "./version.ts";

/** How a radio modulates. `name` is also the name of a channel that has none. */
export interface Modem {
  name: string;
  bandwidthKhz: number;
  spreadFactor: number;
  codingRate: number;
}

type Row = readonly [name: string, bandwidthKhz: number, spreadFactor: number, codingRate: number];

const PRESETS: Record<Preset, Row> = {
  [Preset.SHORT_TURBO]: ["ShortTurbo", 500, 7, 5],
  [Preset.SHORT_FAST]: ["ShortFast", 250, 7, 5],
  [Preset.SHORT_SLOW]: ["ShortSlow", 250, 8, 5],
  [Preset.MEDIUM_FAST]: ["MediumFast", 250, 9, 5],
  [Preset.MEDIUM_SLOW]: ["MediumSlow", 250, 10, 5],
  [Preset.LONG_TURBO]: ["LongTurbo", 500, 11, 8],
  [Preset.LONG_FAST]: ["LongFast", 250, 11, 5],
  [Preset.LONG_MODERATE]: ["LongMod", 125, 11, 8],
  [Preset.LONG_SLOW]: ["LongSlow", 125, 12, 8],
  [Preset.VERY_LONG_SLOW]: ["VLongSlow", 62.5, 12, 8],
};
const UNKNOWN_PRESET: Row = ["Invalid", 250, 11, 5];
const WIDE_BAND_FACTOR = 3.25;

// The bandwidth field is a whole number, so the fractional widths have codes.
const KHZ_BY_CODE = new Map([
  [31, 31.25],
  [62, 62.5],
  [200, 203.125],
  [400, 406.25],
  [800, 812.5],
  [1600, 1625],
]);

/** The values of `lora.bandwidth` that a LoRa chip can use. */
export const BANDWIDTH_CODES: readonly number[] = [125, 250, 500, ...KHZ_BY_CODE.keys()].sort((a, b) => a - b);

export function bandwidthCode(khz: number): number {
  return [...KHZ_BY_CODE].find(([, width]) => width === khz)?.[0] ?? Math.round(khz);
}

/** The modem that the section's preset stands for, whether or not the preset is in use. */
export function presetOf({ modemPreset, region }: LoraConfig, version: Version): Modem {
  const removed = modemPreset === Preset.VERY_LONG_SLOW && has(version, "veryLongSlowRemoved");
  const [name, khz, spreadFactor, codingRate] =
    modemPreset in PRESETS && !removed ? PRESETS[modemPreset] : UNKNOWN_PRESET;
  return { name, bandwidthKhz: region === Region.LORA_24 ? khz * WIDE_BAND_FACTOR : khz, spreadFactor, codingRate };
}

/** The modem that a radio with this section runs. */
export function modemOf(lora: LoraConfig, version: Version): Modem {
  const { bandwidth, spreadFactor, codingRate } = lora;
  if (!lora.usePreset) {
    return { name: "Custom", bandwidthKhz: KHZ_BY_CODE.get(bandwidth) ?? bandwidth, spreadFactor, codingRate };
  }
  const preset = presetOf(lora, version);
  const least = has(version, "loraChecked") ? preset.codingRate : 5;
  const overridden = has(version, "codingRateOverridesPreset") && codingRate >= least && codingRate <= 8;
  return { ...preset, ...(overridden && { codingRate }) };
}
