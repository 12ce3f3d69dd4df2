import { airtimeMs, slotMs } from "./airtime.ts";
import { padKey } from "./channel-keys.ts";
import type { Live } from "./live.ts";
import type { Modem } from "./modem.ts";
import { Region } from "./protobufs.ts";
import type { Settings } from "./settings.ts";
import { primaryOf, tuningOf } from "./tuning.ts";
import { sameValue } from "./values.ts";
import type { Version } from "./version.ts";

/** A radio's settings, and the firmware that reads them. */
export interface Station {
  settings: Settings;
  version: Version;
}

/** A radio as it was read, or as it would be with other settings. */
export function stationOf(live: Live, settings = live.settings): Station {
  return { settings, version: live.build.version };
}

/** The values that decide whom a radio hears and can read. */
export const AIR_PATHS: readonly string[] = [
  ...["region", "use_preset", "modem_preset", "bandwidth", "spread_factor", "channel_num", "override_frequency"].map(
    (name) => `config.lora.${name}`,
  ),
  "channels[0].name",
  "channels[0].psk",
];

/** What PKI adds to a payload, with the packet's header and envelope. */
export const PKI_OVERHEAD_BYTES = 40;
/** The size of a usual section, on the air. */
export const USUAL_ANSWER_BYTES = 110;
/** A relay waits up to 272 slots before it repeats a packet, and usually about half that. */
const RELAY_SLOTS = 150;
const SENDER_SLOTS = 32;

/** Whether two radios are on one frequency and modem. A frequency offset only corrects a crystal, so it is left out. */
export function canHear(a: Station, b: Station): boolean {
  const [first, second] = [a, b].map(({ settings, version }) => {
    const { frequencyMhz, modem } = tuningOf(settings, version);
    const { region, frequencyOffset } = settings.config.lora;
    return [
      region === Region.UNSET,
      (frequencyMhz - frequencyOffset).toFixed(3),
      modem.bandwidthKhz,
      modem.spreadFactor,
    ];
  });
  return sameValue(first, second);
}

/** Whether two radios hear each other and share their primary channel, on which acknowledgements travel. */
export function sharesAir(a: Station, b: Station): boolean {
  const [first, second] = [a, b].map(({ settings, version }) => {
    const { name, psk = new Uint8Array() } = primaryOf(settings)?.settings ?? {};
    return [name || tuningOf(settings, version).modem.name, psk.length === 0 ? Uint8Array.of(0) : padKey(psk)];
  });
  return canHear(a, b) && sameValue(first, second);
}

/** How long a packet usually takes to arrive through so many relays. */
export function transitMs(modem: Modem, bytes: number, relays: number): number {
  return (relays + 1) * airtimeMs(modem, bytes) + (SENDER_SLOTS + relays * RELAY_SLOTS) * slotMs(modem);
}

/** How much airtime admin traffic takes at once, and how fast that comes back: together under any hour's duty cycle. */
export function airtimeBudget(dutyPercent: number): { burstMs: number; share: number } {
  const share = Math.min(dutyPercent, 60) / 100;
  return { burstMs: 0.35 * share * 3_600_000, share: 0.55 * share };
}
