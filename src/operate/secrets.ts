import { randomBytes, randomInt } from "node:crypto";
import { decodeBase64 } from "../firmware/channel-keys.ts";
import { fieldOf } from "../firmware/fields.ts";
import { KEY_BYTES } from "../firmware/identity.ts";
import { PRIVATE_KEY } from "../firmware/paths.ts";
import { weaknessOf } from "../manifest/channels.ts";
import { parseValue } from "../manifest/parse-value.ts";
import { formatOrigin } from "../manifest/problems.ts";
import { missingSecret, openStore, readStored, type Store } from "../manifest/store.ts";
import { checkName, draftStore, holds, type StoreDraft, saveStore } from "../manifest/store-draft.ts";
import { FleetError, hasCode } from "../support/errors.ts";
import { listNames, quote } from "../support/text.ts";
import { findSecretUses, type SecretUse } from "./secret-uses.ts";

export const SECRET_KINDS = ["passphrase", "key", "pin"] as const;

/** No letter that passes for another, as a passphrase gets read out over the radio. */
const ALPHABET = "0123456789abcdefghjkmnpqrstvwxyz";

/** The store, with what the manifests want from it, if they can be read. */
export interface Vault {
  store: Store;
  uses?: ReadonlyMap<string, SecretUse>;
}

export interface SecretWritten {
  outcome: "added" | "changed" | "unchanged";
  draft: StoreDraft;
  usedBy: string[];
  warnings: string[];
}

export function openVault(manifestPath: string, env: NodeJS.ProcessEnv): Vault {
  return { store: openStore(manifestPath, env), uses: findSecretUses(manifestPath) };
}

/** Refuses a value that a field which uses the secret cannot take. Gives warnings about one that it can. */
export function checkSecret({ uses }: Vault, name: string, value: string): string[] {
  if (value === "") throw new FleetError("secret", "The value is empty.");
  const warnings = new Set(value === value.trim() ? [] : ["The value starts or ends with a space, which counts."]);
  for (const [{ passphraseFor, origin }, path] of uses?.get(name)?.declarations ?? []) {
    const weakness = passphraseFor !== undefined && weaknessOf(value);
    if (weakness) warnings.add(weakness);
    try {
      if (passphraseFor === undefined) parseValue(fieldOf(path), value, fieldOf(path).desc.name);
    } catch (error) {
      if (!hasCode(error, "manifest")) throw error;
      throw new FleetError("secret", `The value does not fit its use at ${formatOrigin(origin)}: ${error.message}`);
    }
  }
  return [...warnings];
}

/** Adds a secret or changes it. A node's private key is changed only with `replace`. */
export async function setSecret(
  vault: Vault,
  name: string,
  value: string,
  { replace = false } = {},
): Promise<SecretWritten> {
  const { store } = vault;
  const warnings = checkSecret(vault, name, value);
  const existed = store.secrets.has(name);
  if (existed && !replace && (await isPrivateKey(vault, name)) && !(await holds(store, name, value)))
    throw new FleetError("refused", `${quote(name)} is a node's private key. To give up that identity, add --replace.`);
  const draft = await draftStore(store, new Map([[name, value]]));
  saveStore(draft);
  const outcome = !existed ? "added" : draft.written.length > 0 ? "changed" : "unchanged";
  return { outcome, draft, warnings, usedBy: usersOf(vault, name) };
}

/** Adds a random secret, by default of the kind that the manifests use it for. */
export async function generateSecret(
  vault: Vault,
  name: string,
  { kind, replace }: { kind?: (typeof SECRET_KINDS)[number]; replace?: boolean } = {},
): Promise<SecretWritten & { kind: string }> {
  checkName(name);
  if (await isPrivateKey(vault, name))
    throw new FleetError("usage", `${quote(name)} is a node's private key. Make that with fleet keys generate NODE.`);
  if (vault.store.secrets.has(name) && !replace)
    throw new FleetError("refused", `There is a secret ${quote(name)} already. To rotate it, add --replace.`);
  // Or a mistyped rotation would seem to have worked.
  if (replace && !vault.store.secrets.has(name))
    throw missingSecret(vault.store, name, " Nothing was rotated. fleet secret list shows the names.");
  const fields = [...(vault.uses?.get(name)?.declarations ?? [])]
    .filter(([{ passphraseFor }]) => passphraseFor === undefined)
    .map(([, path]) => fieldOf(path).kind);
  kind ??= fields.includes("key") ? "key" : fields.includes("integer") ? "pin" : "passphrase";
  const group = (): string => Array.from({ length: 5 }, () => ALPHABET[randomInt(ALPHABET.length)]).join("");
  const value = {
    passphrase: () => Array.from({ length: 5 }, group).join("-"),
    key: () => randomBytes(KEY_BYTES).toString("base64"),
    pin: () => String(randomInt(100_000, 1_000_000)),
  }[kind]();
  return { ...(await setSecret(vault, name, value)), kind };
}

/** A secret's value. A node's private key has to be asked for as such. */
export async function getSecret(vault: Vault, name: string, { privateKey = false } = {}): Promise<string> {
  const value = await readStored(vault.store, name);
  if (privateKey || !(await isPrivateKey(vault, name))) return value;
  const what = vault.uses?.has(name) ? "is" : "may be";
  const advice = "fleet keys restore gives it to a radio unseen. To print it all the same, add --private-key.";
  throw new FleetError("refused", `${quote(name)} ${what} a node's private key. ${advice}`);
}

/** Removes all of these or none. Without `force`, none may be in use or a private key. */
export async function removeSecrets(vault: Vault, names: readonly string[], { force = false } = {}): Promise<void> {
  for (const name of names) {
    if (!vault.store.secrets.has(name)) throw missingSecret(vault.store, name, "");
    const users = usersOf(vault, name);
    const objection = !vault.uses
      ? "may be in use: the manifests have errors"
      : users.length > 0
        ? `is used by ${listNames(users)}`
        : (await isPrivateKey(vault, name)) && "may be a node's private key";
    if (objection && !force)
      throw new FleetError("refused", `${quote(name)} ${objection}. To remove it all the same, add --force.`);
  }
  saveStore(await draftStore(vault.store, new Map(names.map((name) => [name, undefined]))));
}

export function usersOf({ uses }: Vault, name: string): string[] {
  return [...(uses?.get(name)?.users ?? [])];
}

/** By its use. One with no known use counts if it looks like a key and is named as fleet names them. */
async function isPrivateKey({ store, uses }: Vault, name: string): Promise<boolean> {
  const use = uses?.get(name);
  if (use) return [...use.declarations.values()].includes(PRIVATE_KEY);
  if (!store.secrets.has(name) || (uses && !/key(-\d+)?$/i.test(name))) return false;
  return readStored(store, name).then(
    (value) => decodeBase64(value)?.length === KEY_BYTES,
    () => true,
  );
}
