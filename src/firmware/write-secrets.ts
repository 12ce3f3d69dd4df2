import { copySettings, type Settings } from "./settings.ts";
import { has, type Version } from "./version.ts";

/** What firmware 2.8 gives a remote reader in place of a password. Written back, it keeps the stored one. */
export const MASKED_SECRET = "sekrit";

/** The settings as an administrator reads them over the mesh. An empty password is masked too. */
export function readRemotely(settings: Settings, version: Version): Settings {
  if (!has(version, "secretsMasked")) return settings;
  const masked = copySettings(settings);
  masked.config.network.wifiPsk = MASKED_SECRET;
  masked.config.security.privateKey = new Uint8Array();
  masked.modules.mqtt.password = MASKED_SECRET;
  return masked;
}

/** The password that a write leaves on the radio. */
export function unmask(written: string, stored: string, version: Version): string {
  return written === MASKED_SECRET && has(version, "secretsMasked") ? stored : written;
}
