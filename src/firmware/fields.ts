/*
 * Every value on a radio that can be managed, under the path that manifests and plans use. The list comes from the
 * protobuf descriptors, so a new protobuf release adds its fields to the schema, the planner and the diff at once.
 */
import { create, type DescEnum, type DescField, type DescMessage, ScalarType } from "@bufbuild/protobuf";
import {
  AdminMessageSchema,
  ChannelSchema,
  type NodeInfo,
  PositionFlagsSchema,
  PositionSchema,
  ProtocolFlagsSchema,
  UserSchema,
} from "./protobufs.ts";
import { CHANNEL_SLOTS, CONFIG_SECTIONS, MODULE_SECTIONS, type Settings } from "./settings.ts";
import type { Value } from "./values.ts";

/** How people write a value. */
export type Kind =
  | "boolean"
  | "integer"
  | "bigint"
  | "float"
  | "duration"
  | "degrees"
  | "enum"
  | "flags"
  | "ipv4"
  | "text"
  | "key"
  | "keys"
  | "node-ids"
  | "pins";

export interface Field {
  /** Such as `config.lora.hop_limit` or `channels[1].psk`. */
  path: string;
  /** What one write replaces along with it: `config.lora`, `channels[1]`, `owner`, `location` … */
  unit: string;
  kind: Kind;
  secret: boolean;
  desc: DescField;
  /** The names of an enum's values, or of a flag field's bits. */
  names?: DescEnum;
  read(settings: Settings): Value;
  /** Changes settings that came from `copySettings`. */
  write(settings: Settings, value: Value): void;
}

const SECRETS = new Set(["psk", "private_key", "wifi_psk", "password", "fixed_pin"]);
const FLAGS: Record<string, DescEnum> = { position_flags: PositionFlagsSchema, enabled_protocols: ProtocolFlagsSchema };
const SECONDS = /(_secs|_interval)$|^(gps_attempt_time|nag_timeout|sender)$/;

export function kindOf(desc: DescField): Kind {
  if (desc.fieldKind === "list") return desc.message ? "pins" : desc.scalar === ScalarType.BYTES ? "keys" : "node-ids";
  if (desc.enum) return "enum";
  if (desc.name in FLAGS) return "flags";
  if (desc.parent.name === "IpV4Config") return "ipv4";
  if (desc.name === "latitude_i" || desc.name === "longitude_i") return "degrees";
  const byScalar: Partial<Record<ScalarType, Kind>> = {
    [ScalarType.BOOL]: "boolean",
    [ScalarType.STRING]: "text",
    [ScalarType.BYTES]: "key",
    [ScalarType.FLOAT]: "float",
    [ScalarType.UINT64]: "bigint",
  };
  return (desc.scalar && byScalar[desc.scalar]) || (SECONDS.test(desc.name) ? "duration" : "integer");
}

/** A field reached from `root` through `chain`, whose last member is the field and the others nested messages. */
function fieldAt(path: string, unit: string, root: (settings: Settings) => object, chain: readonly DescField[]): Field {
  const desc = chain.at(-1) as DescField;
  const kind = kindOf(desc);
  const keys = chain.map(({ localName }) => localName);
  // Optional fields have no zero value of their own.
  const zero: Value = Reflect.get(create(desc.parent), desc.localName) ?? (kind === "boolean" ? false : 0);
  return {
    path,
    unit,
    kind,
    desc,
    secret: SECRETS.has(desc.name),
    names: desc.enum ?? FLAGS[desc.name],
    read(settings) {
      let value: Value | undefined = root(settings) as Value;
      for (const key of keys) value = (value as unknown as Record<string, Value> | undefined)?.[key];
      return value ?? zero;
    },

    write(settings, value) {
      let holder = root(settings);
      for (const { localName, message } of chain.slice(0, -1)) {
        const nested = { ...(Reflect.get(holder, localName) ?? create(message as DescMessage)) };
        Reflect.set(holder, localName, nested);
        holder = nested;
      }
      Reflect.set(holder, desc.localName, value);
    },
  };
}

function chainsOf(schema: DescMessage): DescField[][] {
  return schema.fields.flatMap((desc) =>
    desc.fieldKind === "message" ? chainsOf(desc.message).map((chain) => [desc, ...chain]) : [[desc]],
  );
}

function sectionFields(unit: string, schema: DescMessage, root: (settings: Settings) => object): Field[] {
  return chainsOf(schema).map((chain) =>
    fieldAt([unit, ...chain.map(({ name }) => name)].join("."), unit, root, chain),
  );
}

function channelFields(slot: number): Field[] {
  const unit = `channels[${slot}]`;
  const order = (chain: DescField[]): number => ["psk", "name", "role"].indexOf(chain.at(-1)?.name ?? "");
  return chainsOf(ChannelSchema)
    .filter(([first]) => first?.name !== "index")
    .sort((a, b) => order(b) - order(a))
    .map((chain) => fieldAt(`${unit}.${chain.at(-1)?.name}`, unit, ({ channels }) => channels[slot] as object, chain));
}

function textField(path: string, key: "cannedMessages" | "ringtone", desc: DescField): Field {
  const write: Field["write"] = (settings, value) => Object.assign(settings, { [key]: value });
  return { path, unit: path, kind: "text", secret: false, desc, read: (settings) => settings[key], write };
}

function peerField(path: string, flag: "isFavorite" | "isIgnored", desc: DescField): Field {
  const numbersOf = (peers: NodeInfo[]): number[] => peers.filter((peer) => peer[flag]).map(({ num }) => num);
  return {
    path,
    unit: path,
    kind: "node-ids",
    secret: false,
    desc,
    read: ({ peers }) => numbersOf(peers).sort((a, b) => a - b),
    write({ peers }, value) {
      for (const peer of peers) peer[flag] = (value as number[]).includes(peer.num);
    },
  };
}

const { longName, shortName, isLicensed, isUnmessagable } = UserSchema.field;
const { latitudeI, longitudeI, altitude } = PositionSchema.field;
const admin = AdminMessageSchema.field;

export const FIELDS: readonly Field[] = [
  ...[longName, shortName, isLicensed, isUnmessagable].map((desc) =>
    fieldAt(`owner.${desc.name}`, "owner", ({ owner }) => owner, [desc]),
  ),
  ...CONFIG_SECTIONS.flatMap(({ key, name, schema }) => sectionFields(`config.${name}`, schema, (s) => s.config[key])),
  ...MODULE_SECTIONS.flatMap(({ key, name, schema }) =>
    sectionFields(`module_config.${name}`, schema, (s) => s.modules[key]),
  ),
  ...Array.from({ length: CHANNEL_SLOTS }, (_, slot) => channelFields(slot)).flat(),
  ...Object.entries({ lat: latitudeI, lon: longitudeI, alt: altitude }).map(([name, desc]) =>
    fieldAt(`location.${name}`, "location", ({ location }) => location, [desc]),
  ),
  textField("canned_messages", "cannedMessages", admin.setCannedMessageModuleMessages),
  textField("ringtone", "ringtone", admin.setRingtoneMessage),
  peerField("favorites", "isFavorite", admin.setFavoriteNode),
  peerField("ignored", "isIgnored", admin.setIgnoredNode),
];

const BY_PATH = new Map(FIELDS.map((field) => [field.path, field]));
const BY_UNIT = Map.groupBy(FIELDS, (field) => field.unit);

export function findField(path: string): Field | undefined {
  return BY_PATH.get(path);
}

/** The field at a path that is known to exist. */
export function fieldOf(path: string): Field {
  const field = BY_PATH.get(path);
  if (!field) throw new Error(`There is no field ${path}.`);
  return field;
}

export function fieldsOf(unit: string): readonly Field[] {
  return BY_UNIT.get(unit) ?? [];
}

/** The channel slot that a unit or path names, if it names one. */
export function slotOf(path: string): number | undefined {
  return path.startsWith("channels[") ? Number(path[9]) : undefined;
}

/** The key of this field in `Outcome.reasons`. */
export function reasonKeyOf({ desc }: Field): string {
  return `${desc.parent.typeName}.${desc.localName}`;
}
