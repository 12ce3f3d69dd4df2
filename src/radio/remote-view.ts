import { create } from "@bufbuild/protobuf";
import { freshDevice } from "../firmware/boot.ts";
import { FIELDS, fieldOf, fieldsOf } from "../firmware/fields.ts";
import type { Live } from "../firmware/live.ts";
import { CANNED_ENABLED, NOTIFICATIONS_ENABLED, PRIVATE_KEY } from "../firmware/paths.ts";
import { DeviceMetadataSchema } from "../firmware/protobufs.ts";
import { GENERATED_KEY } from "../firmware/rehearse.ts";
import { copySettings } from "../firmware/settings.ts";
import { getterFor } from "../firmware/units.ts";
import { has } from "../firmware/version.ts";
import { MASKED_SECRET } from "../firmware/write-secrets.ts";
import { hasCode } from "../support/errors.ts";
import { buildOf } from "./build.ts";
import { absorb } from "./read.ts";
import { GET_METADATA, type RemoteAdmin } from "./remote-admin.ts";

/** A radio may lack these, and then has no answer or an empty one. */
const OPTIONAL_UNITS = ["canned_messages", "ringtone", "module_config.statusmessage"];

/** A node of which nothing has been read. It answers the gateway, so its radio settings are guessed to be the same. */
export function unreadNode(nodeNumber: number, gateway: Live): Live {
  const build = { version: gateway.build.version, nodeNumber };
  const settings = copySettings(freshDevice(build, () => GENERATED_KEY).ram);
  const { config, channels } = copySettings(gateway.settings);
  Object.assign(settings.config, { lora: config.lora });
  settings.config.security.adminKey = [config.security.publicKey];
  return {
    build,
    metadata: create(DeviceMetadataSchema),
    settings: { ...settings, channels },
    unread: new Set(FIELDS.map(({ path }) => path)),
  };
}

/** The node with one more unit read. What the radio masks or cannot give stays unread. */
export async function withUnit(admin: RemoteAdmin, live: Live, unit: string): Promise<Live> {
  const getter = getterFor(unit);
  if (!getter) return live;
  const settings = copySettings(live.settings);
  const data = await admin
    .get(getter)
    .catch((error) =>
      hasCode(error, "unsupported") && OPTIONAL_UNITS.includes(unit) ? undefined : Promise.reject(error),
    );
  if (!data || !absorb(settings, data))
    return {
      ...live,
      build: { ...live.build, noCannedMessages: live.build.noCannedMessages || unit === "canned_messages" },
    };

  const unread = new Set(live.unread);
  for (const { path, secret, read } of fieldsOf(unit)) {
    // By the value, as the version may not have been read.
    const value = read(settings);
    const isMasked = path === PRIVATE_KEY ? (value as Uint8Array).length === 0 : secret && value === MASKED_SECRET;
    if (isMasked) unread.add(path);
    else unread.delete(path);
  }
  const next = { ...live, settings, unread };
  const moduleSwitch = switchBehind(unit, next);
  return moduleSwitch && unread.has(moduleSwitch) ? withUnit(admin, next, fieldOf(moduleSwitch).unit) : next;
}

/** A text reads as empty while its module is off, and writing it is then of no use. This is the path that tells. */
function switchBehind(unit: string, { build, settings }: Live): string | undefined {
  if (unit === "ringtone" && settings.ringtone === "") return NOTIFICATIONS_ENABLED;
  const mayBeUnloaded = settings.cannedMessages === "" && !has(build.version, "cannedAlwaysLoaded");
  return unit === "canned_messages" && mayBeUnloaded ? CANNED_ENABLED : undefined;
}

/** The node with its firmware version and hardware read. */
export async function withMetadata(admin: RemoteAdmin, live: Live): Promise<Live> {
  const data = await admin.get(GET_METADATA);
  if (data.case !== "getDeviceMetadataResponse") return live;
  return { ...live, metadata: data.value, build: buildOf(live.build.nodeNumber, data.value, live.settings) };
}
