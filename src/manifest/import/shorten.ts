/*
 * A manifest should say what somebody chose. So a value is kept only if a radio from the factory, given the values kept
 * so far, would not come to hold it anyway: a router's long intervals follow from its role, and its power from its region.
 */
import { fieldOf } from "../../firmware/fields.ts";
import { isInSync } from "../../firmware/in-sync.ts";
import { FIXED_POSITION } from "../../firmware/paths.ts";
import type { Value } from "../../firmware/values.ts";
import { settingsWith } from "./imported.ts";
import { onNewRadio } from "./new-radio.ts";
import { desiredBy, type Overlay } from "./overlay.ts";
import { isChannelPath, LOCATION } from "./tidy.ts";

/** The values from which the firmware derives others. */
const CAUSES =
  /^(channels|location|owner\.is_licensed|config\.device\.role|config\.lora\.(region|modem_preset|use_preset))$/;
const MODEM_NUMBERS = ["config.lora.bandwidth", "config.lora.spread_factor"];
const COLOURS = ["red", "green", "blue"].map((colour) => `module_config.ambient_lighting.${colour}`);
const MAX_PASSES = 6;

const groupOf = (path: string): string =>
  isChannelPath(path) ? "channels" : LOCATION.includes(path) ? "location" : path;

/** Takes out of an overlay what its base says already and, unless `keepsFactory`, what a new radio would hold anyway. */
export function shorten(overlay: Overlay, keepsFactory: boolean): void {
  const { base, own, build, imported } = overlay;
  const stated = new Map([...own].filter((entry): entry is [string, Value] => entry[1] !== null));
  const source = imported.live?.settings ?? settingsWith(stated);
  const groups = Map.groupBy(stated, ([path]) => groupOf(path));
  const declared = Map.groupBy(base, ([path]) => groupOf(path));
  const keep = (group: string): void => {
    for (const [path, value] of groups.get(group) ?? []) own.set(path, value);
    groups.delete(group);
  };
  for (const path of stated.keys()) own.delete(path);

  for (const group of groups.keys()) {
    const isHeld = declared.get(group)?.every(([path, { value }]) => {
      // A file that withholds a channel's key does not contradict the one that we have.
      if (!stated.has(path) && !imported.live) return true;
      if (value === undefined) return false;
      const field = fieldOf(path);
      // Settings without a node database cannot hold its flags.
      if (field.unit === path && !imported.live) return String(value) === String(stated.get(path));
      return isInSync(field, value, source, build.version);
    });
    // A position that is fixed only by the base's location needs the flag once that goes.
    if (isHeld === false || (isHeld && group === FIXED_POSITION && own.get("location") === null)) keep(group);
    else if (isHeld || isDerived(group, overlay, stated)) groups.delete(group);
    else if (keepsFactory || (MODEM_NUMBERS.includes(group) && stated.get("config.lora.use_preset") === false))
      keep(group);
  }

  for (let pass = 0, added = true; pass < MAX_PASSES && (added || pass < 2); pass++) {
    const result = onNewRadio(desiredBy(overlay), build);
    const differing = [...groups].filter(
      ([group, values]) =>
        (pass > 0 || CAUSES.test(group)) &&
        values.some(([path, value]) => !isInSync(fieldOf(path), value, result, build.version)),
    );
    for (const [group] of differing) keep(group);
    added = differing.length > 0;
  }
  // A board with a screen comes with a random PIN, and would pass a fixed one over.
  if (own.has("config.bluetooth.fixed_pin")) keep("config.bluetooth.mode");
}

/** The firmware copies the modem's numbers from the preset, and takes an unused light's colour from the node's id. */
function isDerived(path: string, { imported }: Overlay, stated: ReadonlyMap<string, Value>): boolean {
  if (MODEM_NUMBERS.includes(path)) return stated.get("config.lora.use_preset") === true;
  return COLOURS.includes(path) && !imported.live && stated.get("module_config.ambient_lighting.led_state") === false;
}
