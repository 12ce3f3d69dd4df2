/*
 * Loading ajv and compiling the schema take longer than planning a radio, and precompiled it is 600 KB of code. So a
 * tree that plainly fits is let through here, and ajv judges any other. A test holds the two to the same verdicts.
 */
import type { ErrorObject, ValidateFunction } from "ajv";
import { allows, dereference, SCHEMA, type Schema } from "./schema.ts";
import type { Tree } from "./tree.ts";

let validate: ValidateFunction | undefined;

/** What the schema has against a manifest. */
export function schemaErrors(tree: Tree): ErrorObject[] {
  if (fits(tree, SCHEMA)) return [];
  const { Ajv } = require("ajv") as typeof import("ajv");
  const options = { allErrors: true, verbose: true, strict: false, meta: false, validateSchema: false };
  validate ??= new Ajv({ ...options, messages: false, inlineRefs: false, code: { optimize: false } }).compile(SCHEMA);
  return validate(tree) ? [] : (validate.errors ?? []);
}

export function fits(value: Tree | undefined, reference: Schema): boolean {
  const schema = dereference(reference);
  if (value === undefined || (schema.enum && !schema.enum.includes(value as string))) return false;
  if (value === null) return allows(schema, "null");
  if (Array.isArray(value)) {
    const { items, minItems, maxItems } = schema;
    return (
      allows(schema, "array") &&
      isWithin(value.length, minItems, maxItems) &&
      value.every((item) => !items || fits(item, items))
    );
  }
  switch (typeof value) {
    case "boolean":
      return allows(schema, "boolean");
    case "number":
      return (
        (allows(schema, "number") || (allows(schema, "integer") && Number.isInteger(value))) &&
        isWithin(value, schema.minimum, schema.maximum)
      );
    case "string":
      return (
        allows(schema, "string") &&
        isWithin([...value].length, schema.minLength, schema.maxLength) &&
        (!schema.pattern || new RegExp(schema.pattern, "u").test(value))
      );
    default: {
      const { properties = {}, additionalProperties, required = [], minProperties, maxProperties } = schema;
      const keys = Object.keys(value);
      const holds = (key: string): boolean => {
        const child = Object.hasOwn(properties, key) ? properties[key] : additionalProperties;
        return child ? fits(value[key], child) : child === undefined;
      };
      return (
        allows(schema, "object") &&
        isWithin(keys.length, minProperties, maxProperties) &&
        required.every((key) => keys.includes(key)) &&
        keys.every(holds)
      );
    }
  }
}

function isWithin(amount: number, least = Number.NEGATIVE_INFINITY, most = Number.POSITIVE_INFINITY): boolean {
  return amount >= least && amount <= most;
}
