import { type DescMessage, type JsonValue, type Message, toJson } from "@bufbuild/protobuf";
import { FIELDS } from "../../firmware/fields.ts";
import type { Live } from "../../firmware/live.ts";
import { ChannelSchema, DeviceMetadataSchema } from "../../firmware/protobufs.ts";
import { CONFIG_SECTIONS, MODULE_SECTIONS, type Section } from "../../firmware/settings.ts";

/** The word that meshtastic-monitor puts for a channel's key. */
const REDACTED = "***redacted***";
const SECRET_NAMES = new Set(FIELDS.filter(({ secret }) => secret).map(({ desc }) => desc.jsonName));

/** A radio's settings in protobuf JSON, under the names that the official Python client gives them. */
export function deviceJson({ settings, metadata, build }: Live, withSecrets: boolean): Record<string, unknown> {
  const json = (schema: DescMessage, message: Message): JsonValue =>
    toJson(schema, message, { alwaysEmitImplicit: true });
  const group = <Key extends string>(sections: Section<Key>[], values: Record<Key, Message>): object =>
    Object.fromEntries(sections.map(({ key, schema }) => [key, json(schema, values[key])]));
  const device = {
    localConfig: group(CONFIG_SECTIONS, settings.config),
    moduleConfig: group(MODULE_SECTIONS, settings.modules),
    channels: settings.channels.map((channel) => json(ChannelSchema, channel)),
    metadata: json(DeviceMetadataSchema, metadata),
    myInfo: { myNodeNum: build.nodeNumber },
  };
  if (withSecrets) return device;
  return JSON.parse(JSON.stringify(device, (key, value) => (SECRET_NAMES.has(key) && value !== "" ? REDACTED : value)));
}
