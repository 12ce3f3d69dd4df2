import { existsSync, mkdirSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { FleetError } from "../support/errors.ts";
import { fileError, readText } from "../support/read-text.ts";
import { printable } from "../support/text.ts";
import { PRIVATE_FILE, writeFileAtomically } from "../support/write-file.ts";

const MAX_IDENTITY_BYTES = 64 * 1024;

/** The age keys that open the store for this person or machine. */
export interface Identity {
  /** A file's path, or `FLEET_AGE_KEY`. */
  source: string;
  keys: string[];
  /** The public half of each key. */
  recipients: string[];
}

/** Where the identity is kept, unless `FLEET_AGE_KEY` holds it. Nothing when there is no home folder. */
export function identityPath(env: NodeJS.ProcessEnv): string | undefined {
  if (env.FLEET_AGE_KEY_FILE) return env.FLEET_AGE_KEY_FILE;
  // A service has no HOME, but an environment that was handed to us must not lead to this user's own key.
  const home = env.HOME || (env === process.env ? homedir() : undefined);
  const folder = env.XDG_CONFIG_HOME || env.APPDATA || (home && join(home, ".config"));
  return folder ? join(folder, "fleet", "identity.txt") : undefined;
}

/** The identity in `FLEET_AGE_KEY` or else in its file, in the format of `age-keygen`. Nothing when there is none. */
export async function findIdentity(env: NodeJS.ProcessEnv): Promise<Identity | undefined> {
  if (env.FLEET_AGE_KEY?.trim()) return parseIdentity(env.FLEET_AGE_KEY, "FLEET_AGE_KEY");
  const path = identityPath(env);
  if (!path || !(env.FLEET_AGE_KEY_FILE || existsSync(path))) return undefined;
  return parseIdentity(readText(path, MAX_IDENTITY_BYTES), path);
}

/** A new identity, which is not saved yet. */
export async function newIdentity(env: NodeJS.ProcessEnv): Promise<Identity> {
  const path = identityPath(env);
  if (!path) throw new FleetError("secret", "There is no folder for an identity. Set HOME or FLEET_AGE_KEY.");
  const { generateX25519Identity } = await import("age-encryption");
  return parseIdentity(await generateX25519Identity(), path);
}

/** Saves a new identity for its owner alone to read. It never replaces one. */
export function saveIdentity({ source, keys, recipients }: Identity): void {
  if (existsSync(source))
    throw new FleetError("file", `${printable(source)} appeared in the meantime, so nothing was saved. Try again.`);
  try {
    mkdirSync(dirname(source), { recursive: true, mode: 0o700 });
  } catch (error) {
    throw fileError(source, error, "write");
  }
  const remark = "# This opens fleet's secret store. Keep a copy somewhere safe, and never commit it.";
  writeFileAtomically(source, `${remark}\n# public key: ${recipients[0]}\n${keys.join("\n")}\n`, PRIVATE_FILE);
}

async function parseIdentity(text: string, source: string): Promise<Identity> {
  const { identityToRecipient } = await import("age-encryption");
  const identity: Identity = { source, keys: [], recipients: [] };
  const isVariable = source === "FLEET_AGE_KEY";
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    const key = line.replace(/#.*/, "").trim().toUpperCase();
    if (key === "") continue;
    // The library's messages can quote the key.
    const recipient = await identityToRecipient(key).catch(() => {
      const place = isVariable ? source : `${printable(source)}:${index + 1}`;
      throw new FleetError("secret", `${place}: ${complaintAbout(key, isVariable)}`);
    });
    identity.keys.push(key);
    identity.recipients.push(recipient);
  }
  if (identity.keys.length > 0) return identity;
  throw new FleetError("secret", `${printable(source)} holds no identity. Restore it from your copy, or remove it.`);
}

function complaintAbout(key: string, isVariable: boolean): string {
  if (key.startsWith("AGE-SECRET-KEY-")) return "This identity is cut short or mistyped. Copy it again.";
  if (key.startsWith("AGE1")) return "This is a recipient, the public half. An identity starts with AGE-SECRET-KEY-1.";
  if (/^(AGE-PLUGIN-|AGE-ENCRYPTION|-----BEGIN)/.test(key))
    return "Plugins, SSH keys and identities under a passphrase are not supported. Use a key from age-keygen.";
  const advice = isVariable ? " To name a file, use FLEET_AGE_KEY_FILE." : "";
  return `This is not an age identity, which starts with AGE-SECRET-KEY-1.${advice}`;
}
