import { type DeviceProfile, DeviceProfileSchema } from "../../firmware/client-protobufs.ts";
import { tryDecode } from "../../firmware/decode.ts";
import { blankSettings, CONFIG_SECTIONS, MODULE_SECTIONS } from "../../firmware/settings.ts";
import { takeChannelUrl } from "./from-url.ts";
import { type Imported, startImport, valuesIn } from "./imported.ts";

/** The DeviceProfile in these bytes, if they are one. Next to any bytes decode, so it must hold a field that we know. */
export function decodeProfile(bytes: Uint8Array): DeviceProfile | undefined {
  const profile = tryDecode(DeviceProfileSchema, bytes);
  const holdsAny = DeviceProfileSchema.fields.some(({ localName }) => profile && localName in profile);
  return holdsAny ? profile : undefined;
}

/** A `.cfg` of the phone apps. Its sections are whole, so their zeros are meant. */
export function importProfile(profile: DeviceProfile, file: string): Imported {
  const settings = blankSettings();
  const units = new Set<string>();
  const imported = startImport(file);
  for (const [prefix, sections, from, to] of [
    ["config", CONFIG_SECTIONS, profile.config, settings.config],
    ["module_config", MODULE_SECTIONS, profile.moduleConfig, settings.modules],
  ] as const) {
    for (const { key, name } of sections) {
      const section = from && Reflect.get(from, key);
      if (!section) continue;
      Reflect.set(to, key, section);
      units.add(`${prefix}.${name}`);
      if (section.$unknown?.length > 0)
        imported.warnings.push(`${imported.label}: ${prefix}.${name} has settings newer than fleet. They are dropped.`);
    }
  }
  if (profile.fixedPosition) {
    settings.location = profile.fixedPosition;
    units.add("location");
  }
  imported.values = valuesIn(settings, ({ unit }) => units.has(unit));
  const { longName, shortName, ringtone, cannedMessages } = profile;
  const texts = {
    "owner.long_name": longName,
    "owner.short_name": shortName,
    ringtone,
    canned_messages: cannedMessages,
  };
  for (const [path, text] of Object.entries(texts)) if (text) imported.values.set(path, text);
  if (profile.channelUrl) takeChannelUrl(imported, profile.channelUrl, imported.label);
  return imported;
}
