import { createHash } from "node:crypto";
import type { NodeSpec } from "../../manifest/fleet.ts";
import { resolveSecrets } from "../../manifest/resolve.ts";
import type { SecretReader } from "../../manifest/secrets.ts";
import { FleetError } from "../../support/errors.ts";

/** A reader for one pass over the nodes, which decrypts each secret once. */
export function readingOnce(readSecret: SecretReader): SecretReader {
  const texts = new Map<string, Promise<string>>();
  return (secret) => {
    const key = JSON.stringify([secret.source, secret.name, secret.origin.file]);
    const text = texts.get(key) ?? readSecret(secret);
    texts.set(key, text);
    return text;
  };
}

/** A digest that changes with what a node is to hold, its secrets included. An error when those cannot be read. */
export async function digestOf(node: NodeSpec, readSecret: SecretReader): Promise<string | FleetError> {
  try {
    const values = [...((await resolveSecrets([node], readSecret)).get(node.name) ?? [])];
    const admins = [...node.values.values()].flatMap((declared) => declared.admins ?? []);
    const facts = [node.nodeNumber, node.via, node.publicKey, admins, values.sort(([a], [b]) => (a < b ? -1 : 1))];
    const text = JSON.stringify(facts, (_, value) => (typeof value === "bigint" ? String(value) : value));
    return createHash("sha256").update(text).digest("hex");
  } catch (error) {
    if (error instanceof FleetError) return error;
    throw error;
  }
}
