import type { ErrorObject } from "ajv";
import { FIELDS } from "../firmware/fields.ts";
import { didYouMean, foldName, quote } from "../support/text.ts";
import { canonicalName, dereference, type JsonType, SCHEMA, type Schema } from "./schema.ts";

const SECRET_FORMS = "{ secret: NAME }, { env: NAME } or { file: PATH }";
const NOUNS: Record<JsonType, string> = {
  object: "a map",
  array: "a list",
  string: "text",
  integer: "a whole number",
  number: "a number",
  boolean: "true or false",
  null: "null",
};

/** A path as people read it: without the node or profile, which the line number gives. */
function labelOf(path: readonly string[]): string {
  const own = path.length > 2 && ["nodes", "profiles", "channels"].includes(path[0] ?? "") ? path.slice(2) : path;
  return own.filter((part, index) => index === 0 || !/^\d+$/.test(part)).join(".");
}

/** What to tell somebody whose value the schema refuses. */
export function explainError(path: readonly string[], { keyword, params, data, parentSchema }: ErrorObject): string {
  const schema = parentSchema as Schema;
  const label = labelOf(path);
  const isShown = !schema.writeOnly && typeof data !== "object";
  const shown = isShown ? `, not ${typeof data === "string" ? quote(data.slice(0, 60)) : data}` : "";
  if (schema.writeOnly && typeof data === "object") return `${label} takes one of ${SECRET_FORMS}.`;
  if (schema.enum) {
    const names = schema.enum.filter((name) => name !== null).map(String);
    return `${label} must be one of ${names.join(", ")}${shown}.${isShown ? didYouMean(String(data), names) : ""}`;
  }
  switch (keyword) {
    case "type": {
      const nouns = [schema.type ?? []].flat().flatMap((type) => (type === "null" ? [] : [NOUNS[type]]));
      const example = isShown && schema.type?.includes("array") ? " Put a list in [brackets]." : "";
      return `${label} must be ${nouns.join(" or ")}${shown}.${example}`;
    }
    case "minimum":
    case "maximum":
      if (schema.maximum === undefined) return `${label} must be at least ${schema.minimum}${shown}.`;
      return `${label} must be from ${schema.minimum ?? 0} to ${schema.maximum}${shown}.`;
    case "maxLength":
      return tooLong(label, String(data), params.limit);
    case "minLength":
      return `${label} cannot be empty.`;
    case "maxItems":
      return `${label} has ${(data as unknown[]).length} entries, and the limit is ${params.limit}.`;
    case "minItems":
      return `${label} needs at least ${params.limit === 1 ? "one entry" : `${params.limit} entries`}.`;
    case "required":
      return `${label} needs ${params.missingProperty}.`;
    case "pattern":
      return `${label} ${schema.patternErrorMessage ?? `must match ${schema.pattern}`}${shown}.`;
    default:
      return `${label} is not valid (${keyword}).`;
  }
}

export function tooLong(label: string, text: string, limit: number): string {
  const bytes = Buffer.byteLength(text);
  const hint = bytes > [...text].length ? " An accented letter takes 2 bytes, and an emoji 4 or more." : "";
  return `${label} is ${bytes} bytes long in UTF-8, and the limit is ${limit}. Shorten it.${hint}`;
}

/** What to tell somebody who wrote a key that does not belong there. The last part of `path` is that key. */
export function explainUnknownKey(path: readonly string[], { parentSchema }: ErrorObject): string {
  const schema = parentSchema as Schema;
  const key = path.at(-1) ?? "";
  if (schema.writeOnly) return `${labelOf(path.slice(0, -1))} takes one of ${SECRET_FORMS}.`;

  const nodeKey = canonicalName(dereference({ $ref: "#/definitions/node" }).properties, key);
  if (path[0] === "profiles" && nodeKey && (path.length === 3 || nodeKey.endsWith("_key"))) {
    return `${nodeKey} belongs to one node, and is never allowed in a profile. Move it to the node.`;
  }
  if (schema === SCHEMA && (nodeKey || foldName(key) === "channelurl")) {
    return `${key} belongs under a node or a profile. To use a file of the official client, run fleet import on it.`;
  }
  const names = Object.keys(schema.properties ?? {});
  const home = FIELDS.find(({ path }) => path.split(".").some((part) => foldName(part) === foldName(key)))?.path;
  const place = home?.split(".").slice(
    0,
    home.split(".").findIndex((part) => foldName(part) === foldName(key)),
  );
  const elsewhere = place?.length ? ` It belongs under ${place.join(".").replace(/^channels\[0]$/, "a channel")}.` : "";
  const advice = elsewhere || didYouMean(key, names) || ` The keys here are ${names.join(", ")}.`;
  return `Unknown key ${quote(key.slice(0, 60))}${path.length > 1 ? ` in ${labelOf(path.slice(0, -1))}` : ""}.${advice}`;
}
