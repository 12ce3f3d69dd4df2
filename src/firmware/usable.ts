// The firmware stores many values that it then cannot use, and says nothing. These rules find them.
import { ScalarType } from "@bufbuild/protobuf";
import type { Field } from "./fields.ts";
import { derivePublicKey, KEY_BYTES } from "./identity.ts";
import { capacityOf } from "./limits.ts";
import { BANDWIDTH_CODES } from "./modem.ts";
import { PRIVATE_KEY } from "./paths.ts";
import { Preset, Region } from "./protobufs.ts";
import { MAX_INTERVAL, MAX_UINT32 } from "./roles.ts";
import type { Settings } from "./settings.ts";
import { tuningOf } from "./tuning.ts";
import type { Desired } from "./values.ts";
import { has, type Version } from "./version.ts";

type Range = readonly [least: number, most: number];

export const MAX_HOPS = 7;
export const EXACT_POSITION = 32;

const RANGES: Record<string, Range> = {
  hop_limit: [0, MAX_HOPS],
  position_precision: [0, EXACT_POSITION],
  latitude_i: [-90, 90],
  longitude_i: [-180, 180],
  override_frequency: [0, 2500],
};
const SIGNED: Range = [-MAX_INTERVAL - 1, MAX_INTERVAL];
const FLOAT: Range = [-1e9, 1e9];
const MIN_WIFI_PASSWORD = 8;
/** A longer ringtone is stored, but the answer that would read it back does not fit a packet. */
const MAX_READABLE_RINGTONE = 219;

/** The numbers that a numeric field can hold and use, as a manifest writes them. */
export function usableRange({ desc, kind }: Field): Range {
  if (kind === "bigint") return [0, Number.MAX_SAFE_INTEGER];
  const isSigned = desc.scalar === ScalarType.INT32 || desc.scalar === ScalarType.SFIXED32;
  return (
    RANGES[desc.name] ?? capacityOf(desc).range ?? (kind === "float" ? FLOAT : isSigned ? SIGNED : [0, MAX_UINT32])
  );
}

/** The most UTF-8 bytes that a text field can hold and give back. */
export function usableBytes({ desc, path }: Field): number | undefined {
  return path === "ringtone" ? MAX_READABLE_RINGTONE : capacityOf(desc).bytes;
}

/** Why a declared value is of no use in these settings, by its path. The texts hold no secret. */
export function findUnusable(desired: Desired, settings: Settings, version: Version): Map<string, string> {
  const { lora, bluetooth, network } = settings.config;
  const { band, modem, slots } = tuningOf(settings, version);
  const found = new Map<string, string>();
  const flag = (path: string, isUnusable: boolean, why: string): void => {
    if (isUnusable && desired.has(path)) found.set(path, why);
  };

  flag(
    "config.lora.channel_num",
    lora.channelNum > slots && lora.region !== Region.UNSET,
    `${band.name} has frequency slots 1 to ${slots} at ${modem.bandwidthKhz} kHz. Use one of those, or 0`,
  );
  flag(
    "config.lora.modem_preset",
    lora.modemPreset === Preset.VERY_LONG_SLOW && has(version, "veryLongSlowRemoved"),
    "that preset was removed, and the radio would run LONG_FAST under another channel name. Choose another",
  );
  flag(
    "config.lora.bandwidth",
    !lora.usePreset && !BANDWIDTH_CODES.includes(lora.bandwidth),
    `a LoRa chip has only the bandwidths ${BANDWIDTH_CODES.join(", ")}`,
  );
  flag(
    "config.bluetooth.fixed_pin",
    bluetooth.fixedPin > 999_999 || (bluetooth.fixedPin > 0 && bluetooth.fixedPin < 100_000),
    "a Bluetooth PIN has six digits and does not start with 0",
  );
  flag(
    "config.network.wifi_psk",
    network.wifiPsk !== "" && Buffer.byteLength(network.wifiPsk) < MIN_WIFI_PASSWORD,
    `a WiFi password has at least ${MIN_WIFI_PASSWORD} characters, or none for an open network`,
  );
  const privateKey = desired.get(PRIVATE_KEY);
  flag(
    PRIVATE_KEY,
    privateKey instanceof Uint8Array &&
      privateKey.length === KEY_BYTES &&
      derivePublicKey(privateKey).every((byte) => byte === 0),
    "the radio can derive no public key from it. Make another with fleet keys generate",
  );
  return found;
}
