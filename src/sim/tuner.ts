import type { Device } from "../firmware/device.ts";
import { type Tuning, tuningOf } from "../firmware/tuning.ts";
import { type Keyring, keyringOf } from "./keyring.ts";

/** What of a radio's settings is in force on the air. Inside a transaction this is not what a read shows. */
export interface Tuner {
  tuning: Tuning;
  /** Equal for radios that can hear each other. The coding rate is no part of it, as each packet names its own. */
  frequency: number;
  keyring: Keyring;
  ignored: readonly number[];
}

/** The modem waits for the commit, and then retunes at once, seconds before the restart. */
export function tunerOf({ ram, build, inTransaction }: Device, before?: Tuner): Tuner {
  const ignored = ram.peers.filter((peer) => peer.isIgnored).map(({ num }) => num);
  if (inTransaction && before) return { ...before, ignored };
  const tuning = tuningOf(ram, build.version);
  const { frequencyMhz, modem } = tuning;
  // A small offset only corrects a crystal: LoRa receives within a quarter of its bandwidth.
  const { frequencyOffset } = ram.config.lora;
  const centreMhz = frequencyMhz - (Math.abs(frequencyOffset) * 1000 < modem.bandwidthKhz / 4 ? frequencyOffset : 0);
  const frequency =
    (Math.round(centreMhz * 1e3 + 0.25) * 2000 + Math.round(modem.bandwidthKhz)) * 16 + modem.spreadFactor;
  return { tuning, frequency, keyring: keyringOf(ram, build.version), ignored };
}
