import { type Modem, modemOf } from "./modem.ts";
import { type Channel, ChannelRole } from "./protobufs.ts";
import { type Band, bandOf } from "./regions.ts";
import type { Settings } from "./settings.ts";
import { has, type Version } from "./version.ts";

/** Where on the air a radio is. */
export interface Tuning {
  band: Band;
  modem: Modem;
  /** How many frequency slots fit the band: 0 when the modem is too wide for it. */
  slots: number;
  /** Counted from 1, as `lora.channel_num` is. */
  slot: number;
  frequencyMhz: number;
}

export function tuningOf(settings: Settings, version: Version): Tuning {
  const { lora } = settings.config;
  const band = bandOf(lora.region, version);
  const modem = modemOf(lora, version);
  // The firmware divides in single precision, which decides whether a slot at the band's edge exists.
  const span = Math.fround(Math.fround(band.endMhz) - Math.fround(band.startMhz));
  const widths = Math.fround(span / Math.fround(modem.bandwidthKhz / 1000));
  const slots = has(version, "loraChecked") && widths >= 1 ? Math.round(widths) : Math.floor(widths);
  const primaryName = primaryOf(settings)?.settings?.name || modem.name;
  const index = (lora.channelNum > 0 ? lora.channelNum - 1 : djb2(primaryName)) % slots;
  const centre = lora.overrideFrequency || band.startMhz + ((index + 0.5) * modem.bandwidthKhz) / 1000;
  return { band, modem, slots, slot: index + 1, frequencyMhz: Number((centre + lora.frequencyOffset).toFixed(4)) };
}

/** Such as `869.525 MHz (slot 1 of 1, LongFast)`. */
export function describeTuning({ frequencyMhz, slot, slots, modem }: Tuning): string {
  const custom = `${modem.bandwidthKhz} kHz SF${modem.spreadFactor}`;
  return `${frequencyMhz} MHz (slot ${slot} of ${slots}, ${modem.name === "Custom" ? custom : modem.name})`;
}

/** The channel whose name picks the frequency. */
export function primaryOf({ channels }: Settings): Channel | undefined {
  return channels.findLast((channel) => channel.role === ChannelRole.PRIMARY) ?? channels[0];
}

/** Whether this is the channel of every new radio: the default key under the preset's name. */
export function isDefaultChannel(channel: Channel | undefined, modem: Modem): boolean {
  const { psk, name } = channel?.settings ?? {};
  return psk?.length === 1 && psk[0] === 1 && (name === "" || name === modem.name);
}

function djb2(name: string): number {
  return Buffer.from(name).reduce((hash, byte) => (Math.imul(hash, 33) + byte) >>> 0, 5381);
}
