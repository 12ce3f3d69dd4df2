import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { MAX_FILE_BYTES, manifestFolder, STORE_NAME } from "../manifest/files.ts";
import type { Fleet, SecretRef } from "../manifest/fleet.ts";
import { describeSecret } from "../manifest/secrets.ts";
import { compareStores, parseStore, type StoreChanges } from "../manifest/store-file.ts";
import { hasCode } from "../support/errors.ts";
import { decodeText, readText } from "../support/read-text.ts";
import { listNames } from "../support/text.ts";
import { findObjects, pathIn, type Revision, readObjects } from "./revision.ts";
import type { IdentifySecret } from "./stand-ins.ts";

/** Which secrets a change touches, as far as that shows without decrypting one. */
export interface SecretChanges {
  identify: IdentifySecret;
  /** Where the store may only have been rekeyed: the same, on the view that no value in it has changed. */
  ifOnlyRekeyed?: IdentifySecret;
  notes: string[];
}

/** A secret has changed when its reference has, or its ciphertext in the store, or the file that git tracks it in. */
export async function compareSecrets(revision: Revision, fleets: { old?: Fleet; new: Fleet }): Promise<SecretChanges> {
  const [before, after] = [secretsOf(fleets.old), secretsOf(fleets.new)];
  const store = await compareStore(revision, join(manifestFolder(fleets.new.path), STORE_NAME));
  const changedFiles = new Set<string>();
  for (const [place, { source }] of after) {
    const old = source === "file" && before.has(place) ? await readAt(revision, place) : undefined;
    const now = old !== undefined && existsSync(place) ? readText(place, MAX_FILE_BYTES) : old;
    if (old?.replace(/\n+$/, "") !== now?.replace(/\n+$/, "")) changedFiles.add(place);
  }
  const identifier =
    (changedNames: readonly string[]): IdentifySecret =>
    (secret, side) => {
      const place = placeOf(secret);
      const isChanged = secret.source === "secret" ? changedNames.includes(secret.name) : changedFiles.has(place);
      const age = isChanged ? `${side} ` : "";
      return { identity: age + place, label: age + describeSecret(secret) };
    };

  const stored = [...after.values()].flatMap(({ source, name }) => (source === "secret" ? [name] : []));
  const changed = stored.filter((name) => store.changed.includes(name));
  const isWhole = store.changed.length + store.added.length === store.names.length;
  const mayBeRekey = changed.length > 0 && (store.isRekeyed || (isWhole && store.changed.length > 1));
  const missing = stored.filter((name) => !store.names.includes(name));
  const fresh = [...after].flatMap(([place, secret]) => (before.has(place) ? [] : [describeSecret(secret)]));
  const how = store.isRekeyed ? "was rekeyed for other recipients" : "was encrypted anew as a whole, as a rekey does";
  const notes = [
    mayBeRekey &&
      `${STORE_NAME} ${how}. Only an identity can tell whether a value changed too, so ${listNames(changed)} counts as changed here. If it is a mere rekey, none of what follows from that happens: no write and no cutover.`,
    !mayBeRekey &&
      changed.length > 0 &&
      `${listNames(changed)} in ${STORE_NAME} has another ciphertext, and counts as changed.${isWhole ? " A mere rekey would look the same." : ""}`,
    store.isRekeyed && !mayBeRekey && `${STORE_NAME} has other recipients.`,
    fleets.old &&
      fresh.length > 0 &&
      `${listNames(fresh)} is newly referred to, and counts as another value. Where a radio has that value already, nothing is written.`,
    missing.length > 0 && `${STORE_NAME} has no ${listNames(missing)}. Apply fails until fleet secret set adds it.`,
  ];
  return {
    identify: identifier(store.changed),
    ifOnlyRekeyed: mayBeRekey ? identifier([]) : undefined,
    notes: notes.filter((note) => typeof note === "string"),
  };
}

/** One name for one secret. A file's path counts from the manifest that names it. */
function placeOf({ source, name, origin }: SecretRef): string {
  return source === "file" && !name.startsWith("~") ? resolve(dirname(origin.file), name) : `${source} ${name}`;
}

function secretsOf(fleet: Fleet | undefined): Map<string, SecretRef> {
  const declared = [...(fleet?.nodes.values() ?? [])].flatMap(({ values }) => [...values.values()]);
  return new Map(declared.flatMap(({ secret }) => (secret ? [[placeOf(secret), secret]] : [])));
}

async function compareStore(revision: Revision, file: string): Promise<StoreChanges & { names: string[] }> {
  const now = existsSync(file) ? readText(file, MAX_FILE_BYTES) : undefined;
  const names = now === undefined ? [] : [...parseStore(now, file).secrets.keys()];
  try {
    return { ...compareStores(await readAt(revision, file), now), names };
  } catch (error) {
    // The change may be the one that mends the old store.
    if (!hasCode(error, "secret", "file")) throw error;
    return { added: [], removed: [], changed: names, isRekeyed: false, names };
  }
}

/** The text that the commit has for a file on disk, if git tracks it. */
async function readAt(revision: Revision, file: string): Promise<string | undefined> {
  const folder = dirname(file);
  const path = existsSync(folder) ? pathIn(revision, join(realpathSync(folder), basename(file))) : undefined;
  const [object] = path === undefined ? [] : await findObjects(revision, [path]);
  if (object?.type !== "blob" || object.size > MAX_FILE_BYTES) return undefined;
  const [bytes] = await readObjects(revision, [object]);
  return bytes && decodeText(bytes, file);
}
