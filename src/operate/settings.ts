import type { Context } from "../apply/context.ts";
import { FIELDS, type Field } from "../firmware/fields.ts";
import { capacityOf } from "../firmware/limits.ts";
import type { Live } from "../firmware/live.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { ADMIN_KEYS, FIXED_POSITION, PRIVATE_KEY, PUBLIC_KEY } from "../firmware/paths.ts";
import { maskedValue, type Plain, plainValue } from "../firmware/present.ts";
import type { Declared, NodeSpec } from "../manifest/fleet.ts";
import { parseKey, parseValue } from "../manifest/parse-value.ts";
import { FleetError, hasCode } from "../support/errors.ts";
import { type Changed, type ChangeOptions, changeAsDeclared } from "./change.ts";
import { fieldAt, fieldsAt } from "./paths.ts";
import { type Subject, subjectOf, withRadio } from "./subject.ts";

export interface SettingsRead extends Subject {
  /** By their full paths, as a manifest would declare them. */
  values: Record<string, Plain>;
  /** What the radio does not give on this link. */
  unreadable: string[];
}

/** Reads the settings at or below these paths, or all. Secrets are masked unless asked for, and the private key always. */
export async function getSettings(
  context: Context,
  node: NodeSpec,
  paths: readonly string[],
  { includeSecrets = false } = {},
): Promise<SettingsRead> {
  const fields = paths.length > 0 ? [...new Set(paths.flatMap(fieldsAt))] : FIELDS;
  const live = await readFields(context, node, fields);
  const shown = (field: Field): Plain => {
    const value = field.read(live.settings);
    const isMasked = field.secret && (!includeSecrets || field.path === PRIVATE_KEY) && value !== "";
    return (isMasked ? maskedValue : plainValue)(field, value);
  };
  return {
    ...subjectOf(context, node, live),
    values: Object.fromEntries(
      fields.flatMap((each) => (live.unread.has(each.path) ? [] : [[each.path, shown(each)]])),
    ),
    unreadable: fields.flatMap(({ path }) => (live.unread.has(path) ? [path] : [])),
  };
}

/** The radio with at least these fields read, if it gives them. */
export function readFields(context: Context, node: NodeSpec, fields: readonly Field[]): Promise<Live> {
  context.onProgress?.(node.name, "reading");
  return withRadio(context, node, (access) => access.read(new Map(fields.map(({ path }) => [path, 0]))));
}

/** Writes settings by path, all in one transaction. A secret may be `{ secret: NAME }`, and a list may name nodes. */
export async function setSettings(
  context: Context,
  node: NodeSpec,
  settings: Readonly<Record<string, Plain>>,
  options?: ChangeOptions,
): Promise<Changed> {
  const values = new Map<string, Declared>();
  for (const [typed, plain] of Object.entries(settings)) {
    const field = fieldAt(typed);
    if (values.has(field.path)) throw new FleetError("usage", `${field.path} is given twice.`);
    try {
      values.set(field.path, declarationOf(context, node, field, plain));
    } catch (error) {
      throw hasCode(error, "manifest") ? new FleetError("usage", error.message) : error;
    }
  }
  if (values.size === 0) throw new FleetError("usage", "There is nothing to set.");
  if ([...values.keys()].some((path) => path.startsWith("location."))) {
    if (!values.has("location.lat") || !values.has("location.lon"))
      throw new FleetError("usage", "A location is written whole. Give both location.lat and location.lon.");
    if (values.get(FIXED_POSITION)?.value === false)
      throw new FleetError("usage", "A node with a location has a fixed position. Give one or the other.");
    values.set(FIXED_POSITION, { origin: node.origin, value: true });
  }
  return changeAsDeclared(context, node, values, options);
}

export function setOwner(
  context: Context,
  node: NodeSpec,
  { longName, shortName }: { longName?: string; shortName?: string },
  options?: ChangeOptions,
): Promise<Changed> {
  const names = {
    ...(longName !== undefined && { "owner.long_name": longName }),
    ...(shortName !== undefined && { "owner.short_name": shortName }),
  };
  return setSettings(context, node, names, options);
}

function declarationOf({ fleet }: Context, { origin }: NodeSpec, field: Field, plain: Plain): Declared {
  const { path, kind, secret } = field;
  if (path === PRIVATE_KEY || path === PUBLIC_KEY)
    throw new FleetError("usage", "A node's keys are its identity. Use fleet keys generate and fleet keys restore.");
  if (typeof plain === "object" && !Array.isArray(plain)) {
    if (secret && typeof plain?.secret === "string")
      return { origin, secret: { source: "secret", name: plain.secret, origin } };
    throw new FleetError("usage", `${path} needs a value${secret ? ", or { secret: NAME }" : ""}.`);
  }
  if (Array.isArray(plain) && !["keys", "node-ids", "pins", "flags"].includes(kind))
    throw new FleetError("usage", `${path} takes one value, not a list.`);
  if (kind !== "keys" && kind !== "node-ids") return { origin, value: parseValue(field, plain) };

  const typed = Array.isArray(plain) ? plain.map(String) : String(plain).split(/[,[\]]/);
  const items = typed.map((item) => item.trim()).filter(Boolean);
  if (path === ADMIN_KEYS && items.some((item) => fleet.nodes.has(item))) {
    const room = capacityOf(field.desc).items ?? 0;
    if (items.length > room) throw new FleetError("usage", `A radio has room for ${room} admins.`);
    return { origin, admins: items.map((item) => (fleet.nodes.has(item) ? item : parseKey(path, item))) };
  }
  const idOf = (item: string): string => {
    const nodeNumber = fleet.nodes.get(item)?.nodeNumber;
    return nodeNumber === undefined ? item : formatNodeId(nodeNumber);
  };
  return { origin, value: parseValue(field, items.map(idOf)) };
}
