import { type Field, fieldsOf, slotOf } from "./fields.ts";
import { isInSync } from "./in-sync.ts";
import { FIXED_POSITION } from "./paths.ts";
import type { AdminRequest } from "./protobufs.ts";
import { CONFIG_SECTIONS, copySettings, MODULE_SECTIONS, type Settings, wrapConfig, wrapModule } from "./settings.ts";
import type { Desired } from "./values.ts";
import type { Version } from "./version.ts";

const CONFIGS = new Map(CONFIG_SECTIONS.map((section) => [`config.${section.name}`, section]));
const MODULES = new Map(MODULE_SECTIONS.map((section) => [`module_config.${section.name}`, section]));

/** The request that reads a unit back. The location and the peers have none: only the handshake carries them. */
export function getterFor(unit: string): AdminRequest | undefined {
  const [config, module, slot] = [CONFIGS.get(unit), MODULES.get(unit), slotOf(unit)];
  if (config) return { case: "getConfigRequest", value: config.getter };
  if (module) return { case: "getModuleConfigRequest", value: module.getter };
  if (slot !== undefined) return { case: "getChannelRequest", value: slot + 1 };
  if (unit === "owner") return { case: "getOwnerRequest", value: true };
  if (unit === "ringtone") return { case: "getRingtoneRequest", value: true };
  if (unit === "canned_messages") return { case: "getCannedMessageModuleMessagesRequest", value: true };
  return undefined;
}

/** The request that writes a unit as these settings have it. */
export function setterFor(unit: string, settings: Settings): AdminRequest | undefined {
  const [config, module, channel] = [CONFIGS.get(unit), MODULES.get(unit), settings.channels[slotOf(unit) ?? -1]];
  if (config) return { case: "setConfig", value: wrapConfig(settings, config.key) };
  if (module) return { case: "setModuleConfig", value: wrapModule(settings, module.key) };
  if (channel) return { case: "setChannel", value: channel };
  if (unit === "owner") return { case: "setOwner", value: settings.owner };
  if (unit === "location") return { case: "setFixedPosition", value: settings.location };
  if (unit === "ringtone") return { case: "setRingtoneMessage", value: settings.ringtone };
  if (unit === "canned_messages") return { case: "setCannedMessageModuleMessages", value: settings.cannedMessages };
  return undefined;
}

/** The declared fields of a unit that these settings do not satisfy. */
export function outOfSync(unit: string, desired: Desired, settings: Settings, version: Version): Field[] {
  return fieldsOf(unit).filter((field) => {
    const wanted = desired.get(field.path);
    return wanted !== undefined && !isInSync(field, wanted, settings, version);
  });
}

/**
 * The write that brings a unit in line, or nothing when it already is. A write replaces its whole unit, so it starts
 * from what is there now. Values that are in sync stay as they are: writing `tx_power: 0` over its 30 costs a reboot.
 */
export function overlayWrite(
  unit: string,
  desired: Desired,
  now: Settings,
  version: Version,
): AdminRequest | undefined {
  // The flag has a request of its own, which spares the reboot of writing its section.
  if (unit === "location" && desired.get(FIXED_POSITION) !== undefined) {
    const [isFixed, wantsFixed] = [now.config.position.fixedPosition, desired.get(FIXED_POSITION)];
    if (!wantsFixed) return isFixed ? { case: "removeFixedPosition", value: true } : undefined;
    if (!isFixed && desired.has("location.lat")) return setterFor(unit, overlay(unit, desired, now, version));
  }
  if (outOfSync(unit, desired, now, version).length === 0) return undefined;
  return setterFor(unit, overlay(unit, desired, now, version));
}

function overlay(unit: string, desired: Desired, now: Settings, version: Version): Settings {
  const next = copySettings(now);
  // Twice, because what 0 stands for depends on the region and preset in the same write.
  for (let pass = 0; pass < 2; pass++) {
    for (const field of outOfSync(unit, desired, next, version)) field.write(next, desired.get(field.path) ?? 0);
  }
  return next;
}
