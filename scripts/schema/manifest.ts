import { fieldOf, fieldsOf } from "../../src/firmware/fields.ts";
import { CHANNEL_SLOTS } from "../../src/firmware/settings.ts";
import { MANIFEST_VERSION, type Schema } from "../../src/manifest/schema.ts";
import { AGENT } from "./agent.ts";
import { fieldSchema, groupSchema } from "./fields.ts";
import { list, nullable, record, ref, secret, text } from "./parts.ts";

const IDENTITY = ["config.security.private_key", "config.security.public_key"];

const names = (description: string, limits?: Schema): Schema => list(description, text(undefined), limits);
const field = (path: string, description: string): Schema => fieldSchema(fieldOf(path), description);
const named = (description: string, each: string): Schema => ({
  type: "object",
  description,
  additionalProperties: ref(each),
});

const CHANNEL = record("A channel. It needs psk or passphrase.", {
  ...Object.fromEntries(
    fieldsOf("channels[0]").flatMap((option) =>
      option.desc.name === "role" ? [] : [[option.desc.name, fieldSchema(option)]],
    ),
  ),
  name: field(
    "channels[0].name",
    "The name on the air, if it is not this channel's key. Empty means the preset's name.",
  ),
  psk: secret("The key: 16 or 32 bytes in base64, or default (the public key), none, or inherit (the primary's key)."),
  passphrase: secret("Words that give the key, as SHA-256(name + passphrase + name)."),
  position_precision: field(
    "channels[0].position_precision",
    "Bits of position to share: 0 none, 13 about 3 km, 32 exact.",
  ),
});

const LAYER: Record<string, Schema> = {
  profiles: names("Profiles to start from, merged in order."),
  tags: names("Labels for --tag. Those of profiles add up."),
  channels: nullable(
    list(
      "Channels in slot order. The first is primary, and null leaves a slot disabled, as are all after the last.",
      nullable(text(undefined)),
      {
        minItems: 1,
        maxItems: CHANNEL_SLOTS,
      },
    ),
  ),
  owner: ref("owner"),
  config: ref("config"),
  module_config: ref("module_config"),
  location: ref("location"),
  admins: nullable(names("Who may administer this node over the air: node names or public keys.", { maxItems: 3 })),
  favorites: nullable(names("The favourite nodes, by name or id.", { maxItems: 100 })),
  ignored: nullable(names("The nodes to ignore, by name or id.", { maxItems: 100 })),
  canned_messages: nullable({
    ...list(
      "Messages to pick from on the radio: a list, or text with | between them. At most 200 bytes in all.",
      text(undefined),
    ),
    type: ["array", "string"],
  }),
  ringtone: nullable(field("ringtone", "The notification tune, in RTTTL.")),
  firmware: nullable(text("The firmware versions that this node should run, such as 2.7.x or >=2.6.11.")),
};

const NODE = record("A radio. With neither connect nor via it waits in a drawer, and plan skips it.", {
  id: text("The node id, such as !a1b2c3d4. Any other radio at this address is refused."),
  connect: text("tcp://HOST, serial:///dev/ttyUSB0, serial://auto, ble://NAME, http://HOST or https://HOST."),
  allow_self_signed: { type: "boolean", description: "Accept the radio's self-signed HTTPS certificate." },
  via: text("The node whose radio administers this one over the mesh."),
  public_key: text("The node's public key in base64. It is compared and handed to others, never written to this node."),
  private_key: secret("The node's identity: 32 bytes in base64."),
  ...LAYER,
  config: ref("node_config"),
});

/** The whole schema, as `schemas/fleet.schema.json` holds it. */
export function buildSchema(): Schema & { $schema: string; title: string } {
  const config = groupSchema("config", "The radio's settings, by their protobuf names.", IDENTITY);
  const sections = Object.entries(config.properties ?? {});
  const shared = { ...config, properties: Object.fromEntries(sections.map(([name]) => [name, ref(`config.${name}`)])) };
  const security = groupSchema("config.security", "The security settings.");
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "fleet manifest",
    ...record("Meshtastic radios as code.", {
      version: { type: "integer", enum: [MANIFEST_VERSION], description: "The version of the manifest format." },
      channels: named("Channels, declared once and used by name.", "channel"),
      profiles: named("Settings that nodes share.", "profile"),
      nodes: named("The radios.", "node"),
      agent: AGENT,
    }),
    definitions: {
      channel: CHANNEL,
      profile: record("Settings that nodes share. Null stops managing what an earlier profile set.", LAYER),
      node: NODE,
      owner: groupSchema("owner", "The node's names and flags."),
      location: groupSchema("location", "A fixed position: lat and lon in degrees, alt in metres."),
      config: shared,
      node_config: { ...shared, properties: { ...shared.properties, security } },
      ...Object.fromEntries(sections.map(([name, schema]) => [`config.${name}`, schema])),
      module_config: groupSchema("module_config", "The modules' settings, by their protobuf names."),
    },
  };
}
