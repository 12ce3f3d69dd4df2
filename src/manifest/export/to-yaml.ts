// The format of `meshtastic --configure`, written around that client's habits.
import { encodeBase64 } from "../../firmware/channel-keys.ts";
import { FIELDS, type Field, fieldsOf } from "../../firmware/fields.ts";
import { PRIVATE_KEY, PUBLIC_KEY } from "../../firmware/paths.ts";
import { plainValue, presentKeys } from "../../firmware/present.ts";
import { sameValue, type Value } from "../../firmware/values.ts";
import { nestPaths } from "../edit/patch.ts";
import { renderDocument, type Yaml } from "../edit/render.ts";
import { type Exported, FACTORY } from "./exported.ts";
import { channelUrlWithin } from "./to-url.ts";

const TOP_LEVEL: Record<string, string> = {
  "owner.long_name": "owner",
  "owner.short_name": "owner_short",
  canned_messages: "canned_messages",
  ringtone: "ringtone",
};
/** The client ends with an error at these, with its transaction still open. */
const FATAL = /^module_config\.(statusmessage\.|remote_hardware\.available_pins)/;
const NO_PLACE = ["owner.is_licensed", "owner.is_unmessagable", "favorites", "ignored"];
/** Text that the client would take for a number, a flag or bytes. */
const MISREAD = /^(0x|base64:)|^(t|f|true|false|yes|no)$|^\s*[-+]?(inf|infinity|nan|[\p{Nd}_.]+(e[-+]?\d+)?)\s*$/iu;

/** Notes the values that are set and that a format cannot hold. */
export function noteMissing({ values, notes }: Exported, isMissing: (path: string) => boolean): void {
  const isSet = (value: Value): boolean => (Array.isArray(value) ? value.length > 0 : Boolean(value));
  const paths = [...values].flatMap(([path, value]) =>
    isSet(value) && (NO_PLACE.includes(path) || isMissing(path)) ? [path] : [],
  );
  if (paths.length > 0) notes.push(`This format has no place for ${paths.join(", ")}.`);
}

export function toOfficialYaml(exported: Exported): string {
  const { values } = exported;
  noteMissing(exported, (path) => FATAL.test(path));
  const url = channelUrlWithin(exported);
  const entries: [string, Yaml | undefined][] = [
    ...Object.entries(TOP_LEVEL).map(([path, key]): [string, Yaml | undefined] => [
      key,
      (values.get(path) as string) || undefined,
    ]),
    ["channel_url", url],
    // The client writes the URL's LoRa settings, and then puts back the radio's own only if it finds this section.
    ["config.lora", url ? {} : undefined],
    ...FIELDS.filter((field) => isWritten(field, exported)).map((field): [string, Yaml] => [
      field.path,
      officialValue(field, values.get(field.path) as Value),
    ]),
  ];
  return `# For meshtastic --configure, from fleet export\n${renderDocument(nestPaths(entries), Number.POSITIVE_INFINITY)}`;
}

function isWritten({ path, unit }: Field, { values, version }: Exported): boolean {
  if (!values.has(path) || FATAL.test(path) || !(unit.includes("config.") || unit === "location")) return false;
  if (path === PUBLIC_KEY) return values.has(PRIVATE_KEY);
  if (path === "config.network.wifi_psk") return values.get(path) !== "";
  // Each section costs the client half a second, and a radio need not have every module.
  const isUntouched = (): boolean =>
    fieldsOf(unit).every((each) => !values.has(each.path) || sameValue(values.get(each.path), each.read(FACTORY)));
  return !(version && unit.startsWith("module_config.") && isUntouched());
}

function officialValue(field: Field, value: Value): Yaml {
  switch (field.kind) {
    case "key":
      return `base64:${encodeBase64(value as Uint8Array)}`;
    case "keys":
      return presentKeys(value).map((key) => `base64:${encodeBase64(key)}`);
    // The client fails on a list of anything but text.
    case "node-ids":
      return (value as number[]).map(String);
    case "flags":
    case "ipv4":
      return value as number;
    case "text":
      return MISREAD.test(value as string) ? `base64:${encodeBase64(Buffer.from(value as string))}` : (value as string);
    default:
      return plainValue(field, value);
  }
}
