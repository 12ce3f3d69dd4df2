import { firstReleaseWith } from "./availability.ts";
import { boot, deviceWith } from "./boot.ts";
import { factorySettings } from "./factory.ts";
import { fieldOf } from "./fields.ts";
import { formatValue } from "./present.ts";
import { Region } from "./protobufs.ts";
import {
  findUnkept,
  GENERATED_KEY,
  type Rehearsal,
  recordOutcome,
  rehearseRequest,
  rehearseUnits,
  startRehearsal,
} from "./rehearse.ts";
import type { Settings } from "./settings.ts";
import { findUnusable } from "./usable.ts";
import type { Desired } from "./values.ts";
import type { Version } from "./version.ts";
import { formatVersion } from "./version.ts";

/** What is wrong with declared values, by path, once a rehearsed radio has written them and restarted. */
export function findFaults(restarted: Rehearsal, desired: Desired): Map<string, string> {
  const { ram, build } = restarted.device;
  const faults = new Map<string, string>();
  const describe = (path: string): string => {
    const field = fieldOf(path);
    return field.secret ? path : `${path}: ${formatValue(field, desired.get(path) ?? 0)}`;
  };
  for (const [unit, cause] of restarted.failures) {
    const path = [...desired.keys()].find((path) => fieldOf(path).unit === unit) ?? unit;
    faults.set(path, `${unit} cannot be written. ${cause}`);
  }
  // After a failed write, the rest of the rehearsal says nothing about the other values.
  if (faults.size > 0) return faults;

  for (const [path, why] of findUnusable(desired, ram, build.version))
    faults.set(path, `${describe(path)} cannot be used: ${why}.`);
  for (const [path, reason] of findUnkept(restarted, desired)) {
    const field = fieldOf(path);
    const outcome = reason
      ? `it would become ${formatValue(field, field.read(ram))}, set by the firmware ${reason}`
      : "the firmware passes it over";
    faults.set(path, `${describe(path)} would not be kept: ${outcome}.`);
  }
  for (const [path, value] of desired) {
    const needed = firstReleaseWith(fieldOf(path), value);
    if (needed > build.version)
      faults.set(
        path,
        `${describe(path)} needs firmware ${formatVersion(needed)}, and this is ${formatVersion(build.version)}.`,
      );
  }
  return faults;
}

/**
 * Tries declared values with no radio at hand, on one that objects to as little as any could: what it does not keep,
 * no radio would. Gives the faults and the settings that result.
 */
export function tryOnLenientRadio(
  desired: Desired,
  version: Version,
): { faults: Map<string, string>; settings: Settings } {
  const build = { version, nodeNumber: 1, colorScreen: true, noCannedMessages: !desired.has("canned_messages") };
  const settings = factorySettings(build);
  const { lora, security } = settings.config;
  const hasOwnModem = Boolean(desired.get("config.lora.bandwidth") || desired.get("config.lora.spread_factor"));
  Object.assign(lora, {
    // A wide band, or for more power than it allows, the band that allows the most.
    region: Number(desired.get("config.lora.tx_power")) > 30 ? Region.NZ_865 : Region.US,
    usePreset: !hasOwnModem || desired.has("config.lora.modem_preset"),
    bandwidth: 250,
    spreadFactor: 11,
    codingRate: 5,
  });
  Object.assign(security, { privateKey: GENERATED_KEY, adminKey: [GENERATED_KEY] });
  fieldOf("channels[0].psk").write(settings, GENERATED_KEY);
  settings.modules.externalNotification.enabled = true;
  settings.modules.cannedMessage.enabled = desired.has("canned_messages");

  const rehearsal = startRehearsal(deviceWith(build, settings));
  rehearseRequest(rehearsal, { case: "beginEditSettings", value: true });
  rehearseUnits(rehearsal, desired);
  rehearseRequest(rehearsal, { case: "commitEditSettings", value: true });
  if (rehearsal.failures.size === 0)
    recordOutcome(
      rehearsal,
      "",
      boot(rehearsal.device, () => GENERATED_KEY),
    );
  return { faults: findFaults(rehearsal, desired), settings: rehearsal.device.ram };
}
