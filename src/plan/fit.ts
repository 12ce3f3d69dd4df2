import { boot, deviceWith } from "../firmware/boot.ts";
import { FIELDS, fieldOf, fieldsOf } from "../firmware/fields.ts";
import { derivePublicKey } from "../firmware/identity.ts";
import { BEYOND_HANDSHAKE, type Live } from "../firmware/live.ts";
import { isBareRepeater, runsColorInterface } from "../firmware/modules.ts";
import { CANNED_ENABLED, FIXED_POSITION, NOTIFICATIONS_ENABLED, PRIVATE_KEY } from "../firmware/paths.ts";
import { formatValue } from "../firmware/present.ts";
import { ChannelRole } from "../firmware/protobufs.ts";
import { GENERATED_KEY } from "../firmware/rehearse.ts";
import { blankSettings, CHANNEL_SLOTS, copySettings, type Settings } from "../firmware/settings.ts";
import { outOfSync } from "../firmware/units.ts";
import { type Desired, sameValue, type Value } from "../firmware/values.ts";
import { has } from "../firmware/version.ts";
import type { Circumstances } from "./plan.ts";

/** Declared values fitted to one radio: less what it has no place for, plus what follows from them. */
export interface Fit {
  desired: Map<string, Value>;
  /** Why a value that was not declared is written, by path. */
  implied: Map<string, string>;
  notes: string[];
}

const SLOTS = [...Array(CHANNEL_SLOTS).keys()];
const BLANK = blankSettings();

export function fitToRadio(declared: Desired, live: Live, circumstances: Circumstances): Fit {
  const fit: Fit = { desired: new Map(declared), implied: new Map(), notes: [] };
  skipHomelessTexts(fit, live);
  setAsideUnreadable(fit, live, circumstances);
  for (const slot of SLOTS) followChannel(fit, slot, live.settings);
  keepAdminsFavoured(fit, live.settings, circumstances);
  return fit;
}

/** The canned messages and the ringtone belong to modules that a radio may lack, or may not start. */
function skipHomelessTexts({ desired, notes }: Fit, { build, settings, unread }: Live): void {
  const skip = (path: string, why: string): void => {
    if (desired.delete(path)) notes.push(`${path} is skipped: ${why}.`);
  };
  const willBeOn = (path: string): boolean =>
    Boolean(desired.get(path) ?? (unread.has(path) || fieldOf(path).read(settings)));
  if (runsColorInterface(build, settings))
    skip("canned_messages", "the COLOR display mode has no canned message module");
  if (isBareRepeater(build, settings)) {
    for (const path of ["canned_messages", "ringtone"]) skip(path, "a REPEATER does not start its module");
  }
  if (build.noCannedMessages) skip("canned_messages", "this radio has no canned message module");
  if (!has(build.version, "cannedAlwaysLoaded") && !willBeOn(CANNED_ENABLED)) {
    skip("canned_messages", `this firmware loads them only with ${CANNED_ENABLED}: true`);
  }
  if (!willBeOn(NOTIFICATIONS_ENABLED)) skip("ringtone", `a radio loads it only with ${NOTIFICATIONS_ENABLED}: true`);
}

/** A value that cannot be read is no drift, or it would be drift for ever. It is written when its unit is. */
function setAsideUnreadable({ desired, notes }: Fit, live: Live, { rewrite }: Circumstances): void {
  const unreadable = [...desired.keys()].filter((path) => live.unread.has(path));
  const readable = new Map([...desired].filter(([path]) => !live.unread.has(path)));
  const isWrittenAnyway = (path: string): boolean => {
    const { unit } = fieldOf(path);
    if (unit === "location" && !fieldOf(FIXED_POSITION).read(live.settings)) return true;
    const isAsked = fieldsOf(unit).some((field) => rewrite?.has(field.path));
    return isAsked || outOfSync(unit, readable, live.settings, live.build.version).length > 0;
  };
  for (const path of unreadable) if (!isWrittenAnyway(path)) desired.delete(path);
  if (unreadable.length > 0)
    notes.push(`Cannot verify ${unreadable.join(", ")}: the radio does not give that back on this link.`);
}

/** A channel's undeclared options go where the channel goes: a position must not start to be shared by a move. */
function followChannel(fit: Fit, slot: number, settings: Settings): void {
  const role = fit.desired.get(`channels[${slot}].role`);
  const nameIn = (at: number): string | undefined => {
    const channel = settings.channels[at];
    return channel?.role === ChannelRole.DISABLED ? undefined : channel?.settings?.name;
  };
  const wantedIn = (at: number): Value | undefined =>
    fit.desired.get(`channels[${at}].role`) === ChannelRole.DISABLED
      ? undefined
      : fit.desired.get(`channels[${at}].name`);
  const [held, wanted] = [nameIn(slot), wantedIn(slot)];
  if (role === undefined || held === wanted || (role !== ChannelRole.DISABLED && wanted === undefined)) return;

  const options = fieldsOf(`channels[${slot}]`).filter(({ path }) => !fit.desired.has(path));
  const source = wanted === undefined ? undefined : SLOTS.find((at) => nameIn(at) === wanted);
  const isRenamed =
    held !== undefined && wanted !== undefined && source === undefined && !SLOTS.some((at) => wantedIn(at) === held);
  if (isRenamed) {
    const kept = options
      .filter((field) => field.read(settings))
      .map((field) => `${field.desc.name} ${formatValue(field, field.read(settings))}`);
    if (kept.length > 0)
      fit.notes.push(`channels[${slot}] keeps ${kept.join(", ")} from the channel that it replaces.`);
    return;
  }
  const reason =
    source !== undefined ? `moves with the channel from slot ${source}` : "belonged to the channel that was here";
  for (const { path, desc } of options) {
    fit.desired.set(
      path,
      fieldOf(`channels[${source ?? 0}].${desc.name}`).read(source === undefined ? BLANK : settings),
    );
    fit.implied.set(path, reason);
  }
}

/** Remote admin makes favourites of both ends, again and again, so they are never taken off the list. */
function keepAdminsFavoured({ desired }: Fit, { peers, config }: Settings, { dependants = [] }: Circumstances): void {
  const favorites = desired.get("favorites") as number[] | undefined;
  const isAdmin = (key?: Uint8Array): boolean =>
    config.security.adminKey.some((admin) => admin.length > 0 && sameValue(admin, key));
  const kept = peers.filter(
    ({ num, user, isFavorite }) => isFavorite && (dependants.includes(num) || isAdmin(user?.publicKey)),
  );
  if (favorites) desired.set("favorites", [...new Set([...favorites, ...kept.map(({ num }) => num)])]);
}

/** The settings with unread values that are to be written made to differ, so that the rehearsal writes them. */
export function withUnreadBlank(live: Live, desired: Desired): Settings {
  const { unread } = live;
  const next = withGuessesBooted(live);
  for (const path of desired.keys()) if (unread.has(path)) fieldOf(path).write(next, fieldOf(path).read(BLANK));
  // A key that the radio withholds is there all the same.
  if (unread.has(PRIVATE_KEY) && !desired.has(PRIVATE_KEY)) {
    Object.assign(next.config.security, { privateKey: GENERATED_KEY, publicKey: derivePublicKey(GENERATED_KEY) });
  }
  return next;
}

/** Over the air most values are guesses. The radio's last boot has corrected the real ones, so the next will not. */
function withGuessesBooted({ build, settings, unread }: Live): Settings {
  const next = copySettings(settings);
  if (unread.size <= BEYOND_HANDSHAKE.length) return next;
  const booted = boot(deviceWith(build, settings), () => GENERATED_KEY).device.ram;
  for (const field of FIELDS.filter(({ path }) => unread.has(path))) {
    if (!sameValue(field.read(booted), field.read(next))) field.write(next, field.read(booted));
  }
  return next;
}
