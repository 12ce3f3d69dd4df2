import { existsSync } from "node:fs";
import { join } from "node:path";
import { FleetError } from "../support/errors.ts";
import { readBytes } from "../support/read-text.ts";
import { didYouMean, listNames, printable, quote } from "../support/text.ts";
import { openText } from "./edit/stored-text.ts";
import { MAX_FILE_BYTES, manifestFolder, STORE_NAME } from "./files.ts";
import { refuseMisplaced } from "./locate.ts";
import { formatOrigin } from "./problems.ts";
import { EMPTY_STORE } from "./store-edit.ts";
import { parseStore, type StoreFile } from "./store-file.ts";
import { findIdentity, type Identity, identityPath } from "./store-identity.ts";

/** The secret store as it was when it was opened. One that does not exist is empty. */
export interface Store extends StoreFile, ReturnType<typeof openText> {
  file: string;
  /** Nothing when there is no such file. */
  bytes?: Uint8Array;
  env: NodeJS.ProcessEnv;
  identity(): Promise<Identity | undefined>;
}

export function storePath(manifestPath: string): string {
  return join(manifestFolder(manifestPath), STORE_NAME);
}

/** Opens the store of the manifests at `manifestPath`. The identity and age are loaded only to read a value. */
export function openStore(manifestPath: string, env: NodeJS.ProcessEnv = process.env): Store {
  refuseMisplaced(manifestPath);
  const file = storePath(manifestPath);
  const bytes = existsSync(file) ? readBytes(file, MAX_FILE_BYTES) : undefined;
  const stored = openText(bytes ?? Buffer.from(EMPTY_STORE), file);
  let identity: Promise<Identity | undefined> | undefined;
  return {
    ...parseStore(stored.text, file),
    ...stored,
    file,
    bytes,
    env,
    identity: () => (identity ??= findIdentity(env)),
  };
}

/** The error for a name that the store lacks. */
export function missingSecret(
  { file, bytes, secrets }: Store,
  name: string,
  advice = ` To add it: fleet secret set ${printable(name)}.`,
): FleetError {
  const cause = bytes
    ? `${printable(file)} has no secret ${quote(name)}.${didYouMean(name, secrets.keys())}`
    : `There is no secret store at ${printable(file)}.`;
  return new FleetError("secret", `${cause}${advice}`);
}

/** A secret's value, or a `secret` error that says how to get at it. */
export async function readStored(store: Store, name: string): Promise<string> {
  const entry = store.secrets.get(name);
  if (!entry) throw missingSecret(store, name);
  const identity = await store.identity();
  if (!identity) {
    const place = printable(identityPath(store.env) ?? "~/.config/fleet/identity.txt");
    const advice = `Put yours in ${place} or in FLEET_AGE_KEY, or make one with fleet secret init.`;
    throw new FleetError("secret", `There is no identity to open ${printable(store.file)} with. ${advice}`);
  }
  const { armor, Decrypter } = await import("age-encryption");
  const decrypter = new Decrypter();
  for (const key of identity.keys) decrypter.addIdentity(key);
  try {
    // A value that was encrypted by hand has the line break of `echo`.
    return (await decrypter.decrypt(armor.decode(entry.text), "text")).replace(/[\r\n]+$/, "");
  } catch {
    if (!isReader(store, identity)) throw new FleetError("secret", howToJoin(store, identity));
    const causes = "It is damaged, or older than your place among the recipients";
    const advice = "Restore it from git, or have somebody who can read it run fleet secret rekey.";
    throw new FleetError(
      "secret",
      `${formatOrigin(entry.origin)}: Cannot decrypt ${quote(name)}. ${causes}. ${advice}`,
    );
  }
}

export function isReader({ recipients }: StoreFile, identity: Identity): boolean {
  return [...recipients.values()].some(({ text }) => identity.recipients.includes(text));
}

/** What somebody who is not a recipient has to ask for. */
export function howToJoin({ file, recipients }: Store, identity: Identity): string {
  const readers = printable(listNames([...recipients.keys()], 5)) || "somebody who can read it";
  const command = `fleet secret rekey --add YOUR-NAME=${identity.recipients[0]}`;
  return `The identity in ${printable(identity.source)} is not a recipient of ${printable(file)}. Ask ${readers} to run: ${command} and commit the result.`;
}
