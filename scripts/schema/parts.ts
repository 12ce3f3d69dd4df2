import type { JsonType, Schema } from "../../src/manifest/schema.ts";
import { DURATION_PATTERN } from "../../src/support/duration.ts";

export const ref = (name: string): Schema => ({ $ref: `#/definitions/${name}` });

/** A map with these keys and no others. */
export function record(
  description: string | undefined,
  properties: Record<string, Schema>,
  required?: string[],
): Schema {
  return { type: "object", description, properties, required, additionalProperties: false };
}

export function text(description: string | undefined, limits: Schema = {}): Schema {
  return { type: "string", description, ...limits };
}

export function list(description: string | undefined, items: Schema, limits: Schema = {}): Schema {
  return { type: "array", description, items, ...limits };
}

/** Seconds, or a time such as `1h30m`. */
export function duration(description: string | undefined, limits: Schema = {}): Schema {
  const patternErrorMessage = "must be whole seconds, or a time such as 15m or 1h30m";
  return {
    type: ["integer", "string"],
    description,
    pattern: DURATION_PATTERN,
    patternErrorMessage,
    minimum: 0,
    ...limits,
  };
}

/** A reference to a secret, or the secret itself. */
export function secret(description: string | undefined, literal: JsonType = "string"): Schema {
  const source = (what: string): Schema => text(what, { minLength: 1 });
  const sources = record(description, {
    secret: source("A name in the encrypted store, secrets.yaml."),
    env: source("An environment variable."),
    file: source("A file, relative to this manifest."),
  });
  return { ...sources, type: ["object", literal], minProperties: 1, maxProperties: 1, writeOnly: true };
}

/** The same, or `null` to stop managing it. */
export function nullable(schema: Schema): Schema {
  return {
    ...schema,
    type: [...[schema.type ?? []].flat(), "null"],
    ...(schema.enum && { enum: [...schema.enum, null] }),
  };
}
