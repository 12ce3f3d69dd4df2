/*
 * Compiling the whole schema takes longer than planning a radio, and a manifest uses few of its keys. So a process's
 * first manifests are checked against the schema cut down to their keys, which accepts exactly the same trees.
 */
import { Ajv, type ErrorObject, type ValidateFunction } from "ajv";
import { SCHEMA, type Schema } from "./schema.ts";
import { isTreeMap, type Tree } from "./tree.ts";

let whole: ValidateFunction | undefined;
let isFirst = true;

/** A function that gives what the schema has against any one of these trees. */
export function validatorFor(trees: readonly Tree[]): (tree: Tree) => ErrorObject[] {
  const accepts = isFirst ? compile(cutDown(SCHEMA, keysIn(trees))) : undefined;
  isFirst = false;
  return (tree) => {
    if (accepts?.(tree)) return [];
    // Messages name the other keys that there are, so faults are found with the whole.
    whole ??= compile(SCHEMA);
    return whole(tree) ? [] : (whole.errors ?? []);
  };
}

function compile(schema: Schema): ValidateFunction {
  const options = { allErrors: true, verbose: true, strict: false, meta: false, validateSchema: false };
  return new Ajv({ ...options, messages: false, inlineRefs: false, code: { optimize: false } }).compile(schema);
}

/** Every key at any depth. */
export function keysIn(tree: Tree | readonly Tree[] | undefined, keys = new Set<string>()): Set<string> {
  if (Array.isArray(tree)) for (const item of tree) keysIn(item, keys);
  else if (isTreeMap(tree as Tree))
    for (const [key, value] of Object.entries(tree as object)) keysIn(value, keys.add(key));
  return keys;
}

/** The schema without the properties that are not among `keys`. */
export function cutDown(schema: Schema, keys: ReadonlySet<string>): Schema {
  const { properties, additionalProperties, items, definitions } = schema;
  const cutEach = (entries: [string, Schema][]): Record<string, Schema> =>
    Object.fromEntries(entries.map(([name, part]) => [name, cutDown(part, keys)]));
  return {
    ...schema,
    ...(properties && { properties: cutEach(Object.entries(properties).filter(([name]) => keys.has(name))) }),
    ...(additionalProperties && { additionalProperties: cutDown(additionalProperties, keys) }),
    ...(items && { items: cutDown(items, keys) }),
    ...(definitions && { definitions: cutEach(Object.entries(definitions)) }),
  };
}
