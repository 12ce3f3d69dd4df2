import committed from "../../schemas/fleet.schema.json";
import { foldName } from "../support/text.ts";

export type JsonType = "object" | "array" | "string" | "integer" | "number" | "boolean" | "null";

/** The part of JSON Schema that ours uses. Alternatives are unions of `type`, so each value has one schema. */
export interface Schema {
  $ref?: string;
  type?: JsonType | JsonType[];
  description?: string;
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | false;
  required?: string[];
  minProperties?: number;
  maxProperties?: number;
  items?: Schema;
  minItems?: number;
  maxItems?: number;
  enum?: (string | number | null)[];
  pattern?: string;
  /** What a value that fails `pattern` is told. Editors show it too. */
  patternErrorMessage?: string;
  minLength?: number;
  maxLength?: number;
  minimum?: number;
  maximum?: number;
  default?: unknown;
  deprecated?: boolean;
  /** Marks a secret: no message repeats what was written there. */
  writeOnly?: boolean;
  definitions?: Record<string, Schema>;
}

export const MANIFEST_VERSION = 1;
export const SCHEMA = committed as Schema;

const foldedNames = new WeakMap<object, Map<string, string>>();

export function dereference(schema: Schema): Schema {
  return (schema.$ref && SCHEMA.definitions?.[schema.$ref.replace("#/definitions/", "")]) || schema;
}

export function allows(schema: Schema, type: JsonType): boolean {
  return schema.type === type || (Array.isArray(schema.type) && schema.type.includes(type));
}

/** The property or enum value that `typed` spells, in any case and with any separators. */
export function canonicalName(names: Schema["properties"] | Schema["enum"], typed: string): string | undefined {
  if (!names) return undefined;
  let folded = foldedNames.get(names);
  if (!folded) {
    const list = Array.isArray(names) ? names.filter((name) => typeof name === "string") : Object.keys(names);
    folded = new Map(list.map((name) => [foldName(name), name]));
    foldedNames.set(names, folded);
  }
  return folded.get(foldName(typed));
}
