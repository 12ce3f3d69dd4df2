// Putting a node's private key into the secret store. No key that is there is ever overwritten.
import type { Context } from "../apply/context.ts";
import { encodeBase64, fingerprint } from "../firmware/channel-keys.ts";
import { fieldOf } from "../firmware/fields.ts";
import { derivePublicKey, generatePrivateKey, KEY_BYTES } from "../firmware/identity.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { PRIVATE_KEY } from "../firmware/paths.ts";
import { sameValue } from "../firmware/values.ts";
import { draftEdits, type Edit } from "../manifest/edit.ts";
import type { NodeSpec } from "../manifest/fleet.ts";
import { insistOnFleet } from "../manifest/load.ts";
import { openStore, type Store } from "../manifest/store.ts";
import { draftStore, nameForSecret, saveStore, storeNews } from "../manifest/store-draft.ts";
import { FleetError } from "../support/errors.ts";
import { resolveDeclared } from "./declared.ts";
import { readFields } from "./settings.ts";
import { nodeWithNumber } from "./subject.ts";

export interface KeyStored {
  name: string;
  id: string | null;
  outcome: "stored" | "unchanged";
  /** The secret's name. Null for a key that the manifests keep elsewhere. */
  secret: string | null;
  publicKey: string;
  /** What the user must be told of a new store or identity. */
  news: string[];
}

/** Copies a radio's private key to the store, and declares it with the id and public key. */
export async function backUpKey(
  context: Context,
  node: NodeSpec,
  env: NodeJS.ProcessEnv,
  { replace = false } = {},
): Promise<KeyStored> {
  const declared = insistOnDeclared(context, node);
  const store = openStore(context.fleet.path, env);
  const source = awaitedName(declared, store) ? undefined : declared.values.get(PRIVATE_KEY);
  const held = source && ((await resolveDeclared(context, declared, PRIVATE_KEY, source)) as Uint8Array);
  const live = await readFields(context, node, [fieldOf(PRIVATE_KEY)]);
  const [{ privateKey }, { nodeNumber }] = [live.settings.config.security, live.build];
  const owner = nodeWithNumber(context.fleet, nodeNumber);
  if (owner && owner !== declared)
    throw new FleetError("wrong-radio", `The radio at this address is ${owner.name}, not ${node.name}.`);
  if (live.unread.has(PRIVATE_KEY))
    throw new FleetError(
      "unsupported",
      "This firmware gives its private key only to its own client. Use --connect URL.",
    );
  if (privateKey.length !== KEY_BYTES)
    throw new FleetError("refused", "The radio has no key yet. It makes one when it is given a region.");

  const publicKey = derivePublicKey(privateKey);
  const known = held ? derivePublicKey(held) : declared.publicKey;
  if (known && !sameValue(known, publicKey) && !replace) {
    const advice = `To give it the declared one, use fleet keys restore ${node.name}. To adopt the radio's, add --replace.`;
    throw new FleetError(
      "refused",
      `The radio's key is ${fingerprint(publicKey)}, not ${fingerprint(known)}. ${advice}`,
    );
  }
  const id = formatNodeId(nodeNumber);
  const edits = [
    ...(declared.nodeNumber === nodeNumber ? [] : [editOf(node, "id", id)]),
    ...(sameValue(declared.publicKey, publicKey) ? [] : [editOf(node, "public_key", encodeBase64(publicKey))]),
  ];
  // One that is written in the manifest in clear is moved to the store.
  const isKept = sameValue(held, privateKey) && source?.secret !== undefined;
  return { ...(await keep(context, declared, store, privateKey, edits, isKept)), id };
}

/** Makes a key for a node and declares it. No radio is touched, and `public_key` stays what the radio has. */
export async function generateKey(
  context: Context,
  node: NodeSpec,
  env: NodeJS.ProcessEnv,
  { replace = false } = {},
): Promise<KeyStored> {
  const store = openStore(context.fleet.path, env);
  const hasKey = node.values.has(PRIVATE_KEY) && !awaitedName(node, store);
  if ((hasKey || node.publicKey) && !replace) {
    const advice = hasKey ? "" : ` To keep it, use fleet keys backup ${node.name}.`;
    throw new FleetError("refused", `It has a key.${advice} To give up that identity, add --replace.`);
  }
  return keep(context, node, store, generatePrivateKey(), [], false);
}

/** The node as the manifests have it, whichever address it is reached at now. */
export function insistOnDeclared({ fleet }: Context, { name }: NodeSpec): NodeSpec {
  const declared = fleet.nodes.get(name);
  if (declared) return declared;
  throw new FleetError(
    "usage",
    `The radio ${name} is not in the manifests. Name its node, or add it with fleet import.`,
  );
}

/** The name under which a node's key is kept unless the manifests say otherwise. */
export function usualKeyName({ name }: NodeSpec): string {
  return `${name.replaceAll(" ", "-")}-key`;
}

export function editOf({ name }: NodeSpec, key: string, value: Edit["value"]): Edit {
  return { path: ["nodes", name, key], value };
}

/** The secret that a node declares as its key, if the store does not have it yet. */
function awaitedName({ values }: NodeSpec, { secrets }: Store): string | undefined {
  const secret = values.get(PRIVATE_KEY)?.secret;
  return secret?.source === "secret" && !secrets.has(secret.name) ? secret.name : undefined;
}

/** Saves the key and the edits together, or neither. */
async function keep(
  { fleet }: Context,
  node: NodeSpec,
  store: Store,
  key: Uint8Array,
  edits: readonly Edit[],
  isKept: boolean,
): Promise<KeyStored> {
  const [text, reference] = [encodeBase64(key), node.values.get(PRIVATE_KEY)?.secret];
  const before = reference?.source === "secret" ? reference.name : null;
  const secret = isKept ? before : (awaitedName(node, store) ?? (await nameForSecret(store, usualKeyName(node), text)));
  const draft = await draftStore(store, new Map(isKept || secret === null ? [] : [[secret, text]]));
  const declaration = secret === null || secret === before ? [] : declare(node, secret);
  const manifests = draftEdits(fleet.path, [...edits, ...declaration]);
  insistOnFleet(manifests);
  saveStore(draft, manifests.changes);
  return {
    name: node.name,
    id: node.nodeNumber === undefined ? null : formatNodeId(node.nodeNumber),
    outcome: isKept ? "unchanged" : "stored",
    secret,
    publicKey: encodeBase64(derivePublicKey(key)),
    news: storeNews(draft),
  };
}

/** A key may also be declared as a field of its section, which must not stay beside the new one. */
export function declare(node: NodeSpec, secret: string): Edit[] {
  const inSection = { path: ["nodes", node.name, ...PRIVATE_KEY.split(".")], value: undefined };
  return [...(node.values.has(PRIVATE_KEY) ? [inSection] : []), editOf(node, "private_key", { secret })];
}
