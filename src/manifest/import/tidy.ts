// What a source says that no manifest should repeat: leftovers, derived values, and values that no field can hold.
import { padKey } from "../../firmware/channel-keys.ts";
import { fieldOf, slotOf } from "../../firmware/fields.ts";
import { derivePublicKey } from "../../firmware/identity.ts";
import { FIXED_POSITION, NOTIFICATIONS_ENABLED, PRIVATE_KEY, PUBLIC_KEY } from "../../firmware/paths.ts";
import { plainValue } from "../../firmware/present.ts";
import { ChannelRole, GpsMode } from "../../firmware/protobufs.ts";
import { CHANNEL_SLOTS } from "../../firmware/settings.ts";
import { sameValue, type Value } from "../../firmware/values.ts";
import { MASKED_SECRET } from "../../firmware/write-secrets.ts";
import { hasCode } from "../../support/errors.ts";
import { parseValue } from "../parse-value.ts";
import { type Imported, warnAbout } from "./imported.ts";

export const LOCATION = ["location.lat", "location.lon", "location.alt"];
export const isChannelPath = (path: string): boolean => slotOf(path) !== undefined;

const NEVER_BLANK = ["owner.long_name", "owner.short_name", "ringtone", "canned_messages", PRIVATE_KEY, PUBLIC_KEY];
/** The firmware sets this one at every boot, so every export has it. */
const SET_AT_BOOT = "module_config.canned_message.enabled";
const MAX_PEERS = 100;

/** Tidies a source's values in place. Gives the paths and groups that had to go, which the node must not manage. */
export function tidy(imported: Imported): string[] {
  const { values, live } = imported;
  const dropped: string[] = [];
  if (values.get("config.position.gps_enabled") && !live) values.set("config.position.gps_mode", GpsMode.ENABLED);
  for (const [path, value] of values) {
    const field = fieldOf(path);
    const slot = slotOf(path);
    if (slot !== undefined && field.desc.name !== "role" && !values.get(`channels[${slot}].role`)) values.delete(path);
    else if (NEVER_BLANK.includes(path) && isBlank(value)) values.delete(path);
    else if (field.desc.deprecated) {
      values.delete(path);
      if (path !== SET_AT_BOOT && (value || (imported.places.has(path) && slot === undefined)))
        warnAbout(
          imported,
          path,
          `${path} is deprecated. It is dropped${value && path.endsWith("gps_enabled") ? " for gps_mode" : ""}.`,
        );
    } else {
      if (field.desc.name === "psk") values.set(path, padKey(value as Uint8Array));
      const fault = faultOf(path, value);
      if (!fault) continue;
      warnAbout(imported, path, `${fault} It is dropped.`);
      values.delete(path);
      dropped.push(path);
    }
  }
  // In a file, no region means that none was chosen, not that the node's should go.
  if (!live && !values.get("config.lora.region")) values.delete("config.lora.region");
  if (live && values.get(NOTIFICATIONS_ENABLED) === false) values.delete("ringtone");
  tidyKeys(imported);
  tidyPeers(imported, dropped);
  return [...dropped.filter((path) => !isChannelPath(path)), ...tidyLocation(imported), ...tidyChannels(imported)];
}

function isBlank(value: Value): boolean {
  return value instanceof Uint8Array ? value.length === 0 : String(value).trim() === "";
}

function faultOf(path: string, value: Value): string | undefined {
  const field = fieldOf(path);
  if (field.secret && value === MASKED_SECRET) return `${path} is masked, as the radio keeps it to itself.`;
  if (field.unit === path && Array.isArray(value) && value.length > MAX_PEERS)
    return `${path} has more than ${MAX_PEERS} nodes.`;
  try {
    parseValue(field, plainValue(field, field.desc.name === "psk" ? padKey(value as Uint8Array) : value));
    return undefined;
  } catch (error) {
    if (hasCode(error, "manifest")) return error.message;
    throw error;
  }
}

function tidyKeys(imported: Imported): void {
  const { values } = imported;
  const privateKey = values.get(PRIVATE_KEY) as Uint8Array | undefined;
  if (!privateKey) return;
  const publicKey = derivePublicKey(privateKey);
  if (values.has(PUBLIC_KEY) && !sameValue(values.get(PUBLIC_KEY), publicKey))
    warnAbout(
      imported,
      PUBLIC_KEY,
      "The public key does not belong to the private key, and is replaced by the one that does.",
    );
  values.set(PUBLIC_KEY, publicKey);
}

function tidyPeers(imported: Imported, dropped: string[]): void {
  const [favorites = [], ignored = []] = ["favorites", "ignored"].map(
    (path) => imported.values.get(path) as number[] | undefined,
  );
  if (!favorites.some((peer) => ignored.includes(peer))) return;
  warnAbout(imported, "favorites", "A node is both a favourite and ignored. The favourites are dropped.");
  imported.values.delete("favorites");
  dropped.push("favorites");
}

/** A position is a setting only when it is fixed. Otherwise it is where the GPS last was. */
function tidyLocation(imported: Imported): string[] {
  const { values, live } = imported;
  const [lat, lon] = LOCATION.map((path) => values.get(path));
  const isPlace = lat !== undefined && lon !== undefined && Boolean(lat || lon);
  if (isPlace && values.get(FIXED_POSITION) !== false) {
    values.set(FIXED_POSITION, true);
    return [];
  }
  if (!live && (lat || lon)) {
    const why = isPlace ? "the position is not fixed" : "it needs both lat and lon";
    warnAbout(imported, lat ? "location.lat" : "location.lon", `The location is dropped, as ${why}.`);
  }
  for (const path of LOCATION) values.delete(path);
  return values.get(FIXED_POSITION) === false || (live && !live.unread.has("location.lat")) ? ["location"] : [];
}

/** A manifest has the primary in slot 0, and a name for each channel. */
function tidyChannels(imported: Imported): string[] {
  const { values, live } = imported;
  const roles = [...values].filter(([path]) => isChannelPath(path) && path.endsWith(".role"));
  const misfit = roles.find(([path, role], slot) => {
    const lacks = (option: string): boolean => !values.has(path.replace("role", option));
    return (role === ChannelRole.PRIMARY) !== (slot === 0) || (role && (lacks("name") || (live && lacks("psk"))));
  });
  if (!misfit && (roles.length === 0 || roles.length === CHANNEL_SLOTS)) return [];
  warnAbout(
    imported,
    misfit?.[0] ?? "",
    "The channels are dropped: a manifest needs the primary in slot 0, and a valid name and key for each.",
  );
  for (const path of values.keys()) if (isChannelPath(path)) values.delete(path);
  return live ? ["channels"] : [];
}
