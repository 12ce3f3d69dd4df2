import { create, toBinary } from "@bufbuild/protobuf";
import { DeviceProfileSchema } from "../../firmware/client-protobufs.ts";
import { fieldsOf } from "../../firmware/fields.ts";
import { PRIVATE_KEY, PUBLIC_KEY } from "../../firmware/paths.ts";
import { CONFIG_SECTIONS, MODULE_SECTIONS, type Section } from "../../firmware/settings.ts";
import type { Exported } from "./exported.ts";
import { channelUrlWithin } from "./to-url.ts";
import { noteMissing } from "./to-yaml.ts";

/** The official client ends with an error at this section. */
const STATUS = "module_config.statusmessage";

/**
 * The `.cfg` that the phone apps load. They write each section whole, so one that lacks a secret would erase that
 * secret on the radio, and a security section without the private key would replace its identity. Those are left out.
 */
export function toDeviceProfile(exported: Exported): Uint8Array {
  const { values, settings, withheld, unknown, notes, version } = exported;
  const skipped: string[] = [];
  const pick = (prefix: string, sections: Section[], group: object): object | undefined => {
    const kept = sections.filter(({ name }) => {
      const paths = fieldsOf(`${prefix}.${name}`).map(({ path }) => path);
      const isLacking = (path: string): boolean =>
        withheld.has(path) || unknown.has(path) || (path === PRIVATE_KEY && !values.has(path));
      if (
        `${prefix}.${name}` === STATUS ||
        !paths.some((path) => path !== PUBLIC_KEY && (values.has(path) || withheld.has(path)))
      )
        return false;
      if (paths.some(isLacking)) skipped.push(`${prefix}.${name}`);
      return !paths.some(isLacking);
    });
    return kept.length > 0 ? Object.fromEntries(kept.map(({ key }) => [key, Reflect.get(group, key)])) : undefined;
  };
  const textAt = (path: string): string | undefined => (values.get(path) as string) || undefined;
  const { latitudeI, longitudeI, altitude } = settings.location;
  const profile = create(DeviceProfileSchema, {
    longName: textAt("owner.long_name"),
    shortName: textAt("owner.short_name"),
    channelUrl: channelUrlWithin(exported),
    config: pick("config", CONFIG_SECTIONS, settings.config),
    moduleConfig: pick("module_config", MODULE_SECTIONS, settings.modules),
    fixedPosition: values.has("location.lat") ? { latitudeI, longitudeI, altitude } : undefined,
    ringtone: textAt("ringtone"),
    cannedMessages: textAt("canned_messages"),
  });
  noteMissing(exported, (path) => path.startsWith(STATUS));
  if (skipped.length > 0)
    notes.push(`Left out whole, as loading a part would erase the radio's keys or passwords: ${skipped.join(", ")}.`);
  if (!version)
    notes.push("A .cfg holds whole sections. What the manifests leave undeclared in them is as on a new radio.");
  return toBinary(DeviceProfileSchema, profile);
}
