import { fieldOf, fieldsOf } from "../firmware/fields.ts";
import type { Live } from "../firmware/live.ts";
import type { AdminRequest } from "../firmware/protobufs.ts";
import { copySettings, type Settings, storeSection } from "../firmware/settings.ts";
import { getterFor } from "../firmware/units.ts";
import type { Admin } from "./admin.ts";

/** The settings with one unit read afresh, or nothing when the radio has no answer for that unit. */
export async function readUnit(admin: Admin, unit: string, settings: Settings): Promise<Settings | undefined> {
  const getter = getterFor(unit);
  const data = getter && (await admin.request(getter));
  const next = copySettings(settings);
  return data && absorb(next, data) ? next : undefined;
}

/** Reads the paths that the handshake left out or misreported. A managed radio answers no request, so it stays as it is. */
export async function readTruth(admin: Admin, live: Live, paths: Iterable<string>): Promise<Live> {
  if (live.settings.config.security.isManaged) return live;
  let { settings, build } = live;
  const unread = new Set(live.unread);
  for (const path of paths) {
    if (!unread.has(path)) continue;
    const { unit } = fieldOf(path);
    const next = await readUnit(admin, unit, settings);
    if (next) {
      settings = next;
      for (const field of fieldsOf(unit)) unread.delete(field.path);
    } else if (unit === "canned_messages") build = { ...build, noCannedMessages: true };
  }
  return { ...live, build, settings, unread };
}

/** Puts a getter's data in its place. Returns whether there was any. */
export function absorb(settings: Settings, data: AdminRequest): boolean {
  switch (data.case) {
    case "getConfigResponse":
    case "getModuleConfigResponse":
      storeSection(data.case === "getConfigResponse" ? settings.config : settings.modules, data.value);
      return data.value.payloadVariant.case !== undefined;
    case "getChannelResponse":
      if (!(data.value.index in settings.channels)) return false;
      settings.channels[data.value.index] = data.value;
      return true;
    case "getOwnerResponse":
      settings.owner = data.value;
      return true;
    case "getCannedMessageModuleMessagesResponse":
      settings.cannedMessages = data.value;
      return true;
    case "getRingtoneResponse":
      settings.ringtone = data.value;
      return true;
    default:
      return false;
  }
}
