import { isPublicKnowledge } from "../firmware/channel-keys.ts";
import type { Field } from "../firmware/fields.ts";
import type { Plain } from "../firmware/present.ts";
import type { Value } from "../firmware/values.ts";
import { hasCode } from "../support/errors.ts";
import type { Declared, SecretRef } from "./fleet.ts";
import { parseValue } from "./parse-value.ts";
import type { Origin, Problems } from "./problems.ts";
import { isTreeMap, type Tree } from "./tree.ts";

/** The password of the public MQTT server, which every radio is sold with. */
const PUBLISHED = ["", "large4cats"];

/** What `parse` gives. Its complaint, if it has one, becomes an error at `origin`. */
export function attempt<T>(problems: Problems, origin: Origin, parse: () => T): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (!hasCode(error, "manifest", "usage")) throw error;
    problems.error(origin, error.message);
    return undefined;
  }
}

/** A value that the schema passed as a secret. Nothing when its one key was refused. */
export function secretRefOf(tree: Tree, origin: Origin): SecretRef | undefined {
  if (!isTreeMap(tree)) return { source: "literal", name: String(tree), origin };
  const [source, name] = Object.entries(tree)[0] ?? [];
  return source ? { source: source as SecretRef["source"], name: String(name), origin } : undefined;
}

export function warnOfLiteral(label: string, origin: Origin, problems: Problems): void {
  problems.warn(
    origin,
    `${label} is a secret written in clear. Use { secret: NAME }, { env: NAME } or { file: PATH }.`,
  );
}

/** One field's declaration. Nothing when it is wrong, which is reported. */
export function declare(
  field: Field,
  tree: Tree,
  origin: Origin,
  problems: Problems,
  label = field.path,
): Declared | undefined {
  if (field.secret && isTreeMap(tree)) {
    const secret = secretRefOf(tree, origin);
    return secret && { origin, secret };
  }
  const value = attempt(problems, origin, () => parseValue(field, tree as Plain, label));
  if (value === undefined) return undefined;
  if (field.secret && !isPublished(value)) warnOfLiteral(label, origin, problems);
  if (typeof value === "string" && value !== value.normalize("NFC")) {
    problems.warn(
      origin,
      `${label} has an accent that is saved apart from its letter. To a radio that is other text than what a phone types. Type it again.`,
    );
  }
  return { origin, value };
}

function isPublished(value: Value): boolean {
  return value instanceof Uint8Array ? isPublicKnowledge(value) : value === 0 || PUBLISHED.includes(value as string);
}
