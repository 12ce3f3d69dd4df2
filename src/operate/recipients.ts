// Who can read the secret store.
import { howToJoin, isReader, type Store } from "../manifest/store.ts";
import { checkName, draftStore, type StoreDraft, saveStore } from "../manifest/store-draft.ts";
import { isRecipient } from "../manifest/store-file.ts";
import { newIdentity, saveIdentity } from "../manifest/store-identity.ts";
import { FleetError } from "../support/errors.ts";
import { didYouMean, printable, quote } from "../support/text.ts";
import { usersOf, type Vault } from "./secrets.ts";

export interface StoreStart {
  draft: StoreDraft;
  /** This user's public key. */
  recipient: string;
  /** What to ask a colleague for, when the store exists and is closed to this user. */
  request?: string;
}

export interface SecretList {
  file: string;
  recipients: { name: string; recipient: string }[];
  /** `missing` ones are named by the manifests. `stale` ones were encrypted to more or fewer recipients than there are. */
  secrets: { name: string; state: "stored" | "missing" | "stale"; usedBy: string[] | null }[];
}

/** Makes whichever is missing: this user's identity, and the store, for this user and for `others`. */
export async function initStore(store: Store, others: readonly string[] = []): Promise<StoreStart> {
  const recipients = parseRecipients(others);
  if (store.bytes && recipients.size > 0)
    throw new FleetError("usage", `${printable(store.file)} exists. Add recipients with fleet secret rekey --add.`);
  const draft = await draftStore(store, new Map(), store.bytes ? undefined : recipients);
  saveStore(draft);
  const known = draft.newIdentity ?? (await store.identity());
  const identity = known ?? (await newIdentity(store.env));
  if (!known) saveIdentity(identity);
  return {
    draft: known ? draft : { ...draft, newIdentity: identity },
    recipient: identity.recipients[0] ?? "",
    request: store.bytes && !isReader(store, identity) ? howToJoin(store, identity) : undefined,
  };
}

/** Changes the recipients, and encrypts every secret anew. `add` are `NAME=age1…`, and `remove` names or keys. */
export async function rekeyStore(
  store: Store,
  { add = [], remove = [], allowLockout }: { add?: string[]; remove?: string[]; allowLockout?: boolean },
): Promise<{ secrets: number; recipients: string[]; dropped: string[] }> {
  if (!store.bytes)
    throw new FleetError("secret", `There is no ${printable(store.file)}. Start one with fleet secret init.`);
  const before = new Map([...store.recipients].map(([name, { text }]) => [name, text]));
  const changes = new Map<string, string | undefined>();
  for (const typed of remove) {
    const [name] = [...before].find((pair) => pair.includes(typed)) ?? [];
    if (name === undefined) {
      const shown = /^age-secret/i.test(typed) ? "by that key" : quote(typed);
      throw new FleetError("usage", `There is no recipient ${shown}.${didYouMean(typed, before.keys())}`);
    }
    changes.set(name, undefined);
  }
  for (const [name, key] of parseRecipients(add)) {
    if (before.has(name) && before.get(name) !== key && !changes.has(name))
      throw new FleetError("usage", `${quote(name)} has another key. To replace it, also give --remove ${name}.`);
    changes.set(name, key);
  }
  const after = new Map([...new Map([...before, ...changes])].filter(([, key]) => key !== undefined));
  const keys = [...after.values()];
  const identity = await store.identity();
  if (identity && isReader(store, identity) && !allowLockout && !identity.recipients.some((own) => keys.includes(own)))
    throw new FleetError("refused", "You could no longer read the store. If you mean that, add --allow-lockout.");
  const draft = await draftStore(store, new Map(), changes);
  saveStore(draft);
  const dropped = [...before].flatMap(([name, key]) => (keys.includes(key) ? [] : [name]));
  return { secrets: draft.written.length, recipients: [...after.keys()], dropped };
}

/** The names in the store and those that it lacks. Needs no identity. */
export function listSecrets(vault: Vault): SecretList {
  const { file, recipients, secrets } = vault.store;
  const stateOf = (name: string): SecretList["secrets"][number]["state"] => {
    const text = secrets.get(name)?.text;
    return text === undefined ? "missing" : countReaders(text) === recipients.size ? "stored" : "stale";
  };
  return {
    file,
    recipients: [...recipients].map(([name, { text }]) => ({ name, recipient: text })),
    secrets: [...new Set([...secrets.keys(), ...(vault.uses?.keys() ?? [])])]
      .sort()
      .map((name) => ({ name, state: stateOf(name), usedBy: vault.uses ? usersOf(vault, name) : null })),
  };
}

/** An age file does not say who can read it, but its header has a line for each who can. */
function countReaders(armoured: string): number {
  const [header = ""] = Buffer.from(armoured.replace(/^-.*/gm, ""), "base64").toString("latin1").split("\n--- ");
  return header.match(/^-> (?!\S*-grease)/gm)?.length ?? 0;
}

function parseRecipients(pairs: readonly string[]): Map<string, string> {
  const recipients = new Map<string, string>();
  for (const pair of pairs) {
    // It is not repeated, as it may be an identity that was pasted by mistake.
    const [, name = "", key = ""] = /^([^=]*)=(.*)$/.exec(pair.trim()) ?? [];
    if (!isRecipient(key.toLowerCase()))
      throw new FleetError("usage", "A recipient is NAME=age1…, with the public key that fleet secret init prints.");
    if (recipients.has(name)) throw new FleetError("usage", `The recipient ${quote(name)} is given twice.`);
    recipients.set(checkName(name, "recipient"), key.toLowerCase());
  }
  return recipients;
}
