// Changes to the store are made in memory first, so that a command which is refused later has written nothing.
import { FleetError, hasCode } from "../support/errors.ts";
import { printable, quote } from "../support/text.ts";
import { type FileChange, saveFiles } from "./edit/stored-text.ts";
import { MAX_FILE_BYTES } from "./files.ts";
import { readStored, type Store } from "./store.ts";
import { editStore } from "./store-edit.ts";
import { parseStore } from "./store-file.ts";
import { type Identity, newIdentity, saveIdentity } from "./store-identity.ts";

export const MAX_SECRET_BYTES = 64 * 1024;

/** New values by name. `undefined` removes. */
export type Changes = ReadonlyMap<string, string | undefined>;

export interface StoreDraft {
  file: string;
  /** Empty when the store has all of this already. */
  changes: FileChange[];
  /** The secrets that are added, changed or encrypted anew. */
  written: string[];
  isNewStore: boolean;
  /** Made for a new store, as there was none. */
  newIdentity?: Identity;
}

/** Refuses what cannot be the name of a secret or a recipient. It is not repeated, as it may be a value. */
export function checkName(name: string, noun = "secret"): string {
  if (/^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.@/-]{0,99}$/u.test(name)) return name;
  const rule = "up to 100 letters, digits and _ . @ / -, and starts with a letter or digit";
  throw new FleetError("usage", `The name of a ${noun} has ${rule}.`);
}

/**
 * Drafts the store with these secrets, and with these recipients, which encrypts every secret anew. A store that does
 * not exist is started for this user's identity, which is made if need be. Only a change of recipients needs one.
 */
export async function draftStore(store: Store, secrets: Changes, recipients?: Changes): Promise<StoreDraft> {
  const { file, bytes: before } = store;
  const draft: StoreDraft = { file, changes: [], written: [], isNewStore: false };
  if (secrets.size === 0 && !recipients) return draft;
  const joining = new Map(recipients);
  if (!before) {
    const found = await store.identity();
    const identity = found ?? (await newIdentity(store.env));
    Object.assign(draft, { isNewStore: true, newIdentity: found ? undefined : identity });
    if (!identity.recipients.some((own) => [...joining.values()].includes(own)))
      joining.set(userName(store.env, joining), identity.recipients[0]);
  }
  const withReaders = editStore(store.text, file, "recipients", joining);
  const encrypt = await encrypterFor(parseStore(withReaders, file).recipients, file);

  const entries = new Map<string, string | undefined>();
  for (const name of recipients ? store.secrets.keys() : [])
    if (!secrets.has(name)) entries.set(name, await encrypt(await readStored(store, name)));
  for (const [name, value] of secrets) {
    if (value === undefined) entries.set(name, undefined);
    // Each encryption differs, so a value that is there already would still show in the diff.
    else if (recipients || !(await holds(store, name, checkValue(name, value))))
      entries.set(store.secrets.has(name) ? name : checkName(name), await encrypt(value));
  }
  const text = editStore(withReaders, file, "secrets", entries);
  const after = store.encode(text);
  if (after.length > MAX_FILE_BYTES)
    throw new FleetError("secret", `${printable(file)} would pass its limit of ${MAX_FILE_BYTES} bytes.`);
  parseStore(text, file);
  draft.written = [...entries].flatMap(([name, value]) => (value === undefined ? [] : [name]));
  if (!before || text !== store.text) draft.changes.push({ file, before, after });
  return draft;
}

/** Saves the store and the `others`, such as the changes of a manifest draft: all of them or none. */
export function saveStore(draft: StoreDraft, others: readonly FileChange[] = []): void {
  if (draft.newIdentity) saveIdentity(draft.newIdentity);
  saveFiles([...draft.changes, ...others]);
}

/** What the user must be told once a draft is saved, as lines for stderr. */
export function storeNews({ file, isNewStore, newIdentity }: StoreDraft): string[] {
  const warning = "Keep a copy somewhere safe: without it the secrets are lost.";
  return [
    ...(newIdentity ? [`Made your identity, ${printable(newIdentity.source)}. ${warning}`] : []),
    ...(isNewStore ? [`Started the secret store, ${printable(file)}. It is encrypted, so commit it.`] : []),
  ];
}

/** Whether the store has this value under this name, as far as this user can read it. */
export async function holds(store: Store, name: string, value: string): Promise<boolean> {
  try {
    return store.secrets.has(name) && (await readStored(store, name)) === value;
  } catch (error) {
    if (hasCode(error, "secret")) return false;
    throw error;
  }
}

/** `wanted`, or `wanted-2` and so on: the first name that is free or has this very value, in the store and `staged`. */
export async function nameForSecret(store: Store, wanted: string, value: string, staged?: Changes): Promise<string> {
  const stem =
    wanted
      .replace(/[^\p{L}\p{M}\p{N}_.-]+/gu, "-")
      .replace(/^[^\p{L}\p{N}_]+/u, "")
      .slice(0, 90) || "secret";
  for (let number = 1; ; number++) {
    const name = number === 1 ? stem : `${stem}-${number}`;
    if (staged?.has(name) ? staged.get(name) === value : !store.secrets.has(name) || (await holds(store, name, value)))
      return name;
  }
}

function checkValue(name: string, value: string): string {
  if (value === "") throw new FleetError("secret", `The value for ${quote(name)} is empty, so nothing was saved.`);
  if (Buffer.byteLength(value) <= MAX_SECRET_BYTES) return value;
  throw new FleetError("secret", `The value for ${quote(name)} is over the limit of ${MAX_SECRET_BYTES} bytes.`);
}

function userName(env: NodeJS.ProcessEnv, taken: Changes): string {
  const name = (env.USER || env.USERNAME || "").replace(/[^\w.-]/g, "") || "owner";
  return taken.has(name) ? `${name}-2` : name;
}

async function encrypterFor(
  recipients: Store["recipients"],
  file: string,
): Promise<(value: string) => Promise<string>> {
  if (recipients.size === 0)
    throw new FleetError("secret", `${printable(file)} needs a recipient, or nobody could read it.`);
  const { armor, Encrypter } = await import("age-encryption");
  const encrypter = new Encrypter();
  for (const [name, { text }] of recipients) {
    try {
      encrypter.addRecipient(text);
    } catch {
      throw new FleetError("secret", `The recipient ${quote(name)} is cut short or mistyped. Copy it again.`);
    }
  }
  return async (value) => armor.encode(await encrypter.encrypt(value)).trim();
}
