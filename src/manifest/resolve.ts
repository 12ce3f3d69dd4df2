import { deriveChannelKey } from "../firmware/channel-keys.ts";
import { fieldOf } from "../firmware/fields.ts";
import type { Desired, Value } from "../firmware/values.ts";
import { FleetError, hasCode } from "../support/errors.ts";
import { listNames } from "../support/text.ts";
import { weaknessOf } from "./channels.ts";
import type { Declared, NodeSpec, SecretRef } from "./fleet.ts";
import { parseValue } from "./parse-value.ts";
import { formatOrigin, type Problem } from "./problems.ts";
import { describeSecret, type SecretReader } from "./secrets.ts";

/**
 * Each node's values with the secrets filled in. Administrators are left out, as their keys may have to come from
 * their radios. Every secret that is missing or unfit is named in one error, with the nodes that need it.
 */
export async function resolveSecrets(
  nodes: readonly NodeSpec[],
  readSecret: SecretReader,
  onWarning?: (problem: Problem) => void,
): Promise<Map<string, Desired>> {
  // Nodes that share a profile or a channel hold the same declaration, which is read once.
  const values = new Map<Declared, Value | FleetError>();
  const failures = new Map<string, { secret: SecretRef; users: Set<string> }>();
  const resolved = new Map<string, Desired>();
  for (const node of nodes) {
    const desired = new Map<string, Value>();
    for (const [path, declared] of node.values) {
      const { secret } = declared;
      const value = secret
        ? (values.get(declared) ?? (await readValue(path, declared, secret, readSecret, onWarning)))
        : declared.value;
      if (secret && value !== undefined) values.set(declared, value);
      if (secret && value instanceof FleetError) {
        const cause = `${describeSecret(secret)}: ${value.message}`;
        failures.set(cause, failures.get(cause) ?? { secret, users: new Set() });
        failures.get(cause)?.users.add(node.name);
      } else if (value !== undefined) desired.set(path, value as Value);
    }
    resolved.set(node.name, desired);
  }
  if (failures.size === 0) return resolved;
  const lines = [...failures].map(
    ([cause, { secret, users }]) => `${formatOrigin(secret.origin)}: ${cause} Needed by ${listNames([...users])}.`,
  );
  throw new FleetError("secret", ["Some secrets cannot be used, so no radio was touched.", ...lines].join("\n"));
}

async function readValue(
  path: string,
  { passphraseFor, origin }: Declared,
  secret: SecretRef,
  readSecret: SecretReader,
  onWarning?: (problem: Problem) => void,
): Promise<Value | FleetError> {
  try {
    const text = await readSecret(secret);
    const field = fieldOf(path);
    if (passphraseFor === undefined) return parseValue(field, text, field.desc.name);
    const message = weaknessOf(text);
    if (message) onWarning?.({ ...origin, severity: "warning", message });
    return deriveChannelKey(passphraseFor, text);
  } catch (error) {
    if (hasCode(error, "secret", "file", "manifest")) return error;
    throw error;
  }
}
