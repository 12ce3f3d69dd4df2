import type { Context } from "../apply/context.ts";
import { encodeBase64, fingerprint } from "../firmware/channel-keys.ts";
import { fieldOf } from "../firmware/fields.ts";
import { derivePublicKey } from "../firmware/identity.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { PRIVATE_KEY, PUBLIC_KEY } from "../firmware/paths.ts";
import { sameValue } from "../firmware/values.ts";
import { draftEdits, type Edit, editManifests } from "../manifest/edit.ts";
import type { Declared, NodeSpec } from "../manifest/fleet.ts";
import { insistOnFleet } from "../manifest/load.ts";
import { FleetError } from "../support/errors.ts";
import { type Changed, changeNode } from "./change.ts";
import { resolveDeclared } from "./declared.ts";
import { declare, editOf, insistOnDeclared, usualKeyName } from "./keys-store.ts";
import { readFields } from "./settings.ts";
import { nodeWithNumber } from "./subject.ts";

export interface RestoreOptions {
  /** The secret that holds the key, for a node that declares none or another. */
  secret?: string;
  allowLockout?: boolean;
  /** Is asked, with no link open, before a radio gives up a key or takes another's place. Throws to stop it. */
  confirm?(warnings: string[]): Promise<void>;
}

export interface KeyRestored extends Changed {
  publicKey: string;
  /** The keys of the node's manifest entry that were written. */
  declared: string[];
}

/** Gives the radio at a node's address that node's key, and writes down the id of a radio that replaces another. */
export async function restoreKey(
  context: Context,
  node: NodeSpec,
  { secret, allowLockout, confirm }: RestoreOptions = {},
): Promise<KeyRestored> {
  const { fleet } = context;
  const entry = insistOnDeclared(context, node);
  const { origin } = entry;
  const own = entry.values.get(PRIVATE_KEY);
  const name = secret ?? (own ? undefined : usualKeyName(entry));
  const source: Declared =
    name === undefined && own ? own : { origin, secret: { source: "secret", name: name ?? "", origin } };
  const key = (await resolveDeclared(context, entry, PRIVATE_KEY, source).catch((error) => {
    if (own || secret !== undefined) throw error;
    const advice = "fleet keys backup stores a radio's key, and --secret NAME names one that is stored already.";
    throw new FleetError("secret", `${node.name} declares no private_key. ${advice}`);
  })) as Uint8Array;
  const publicKey = derivePublicKey(key);

  // A replacement has another id, so by cable any radio will do that is not another node.
  const live = await readFields(context, node.address ? { ...node, nodeNumber: undefined } : node, [
    fieldOf(PUBLIC_KEY),
  ]);
  const [{ nodeNumber }, held] = [live.build, live.settings.config.security];
  const [id, owner] = [formatNodeId(nodeNumber), nodeWithNumber(fleet, nodeNumber)];
  if (owner && owner !== entry)
    throw new FleetError("wrong-radio", `The radio at this address is ${owner.name}, not ${node.name}.`);
  const editsFor = (radio: string): Edit[] => [
    ...(entry.nodeNumber !== undefined && formatNodeId(entry.nodeNumber) === radio ? [] : [editOf(entry, "id", radio)]),
    ...(sameValue(entry.publicKey, publicKey) ? [] : [editOf(entry, "public_key", encodeBase64(publicKey))]),
    ...(name === undefined || name === own?.secret?.name ? [] : declare(entry, name)),
  ];
  // Before the radio is touched: two nodes must not end up with one key.
  insistOnFleet(draftEdits(fleet.path, editsFor(id)));

  const isReplacement = entry.nodeNumber !== undefined && entry.nodeNumber !== nodeNumber;
  const hasIt = sameValue(held.publicKey, publicKey) && live.unread.has(PRIVATE_KEY);
  const givesUp = held.publicKey.length > 0 && !sameValue(held.publicKey, publicKey);
  const warnings = [
    ...(isReplacement
      ? [`The radio ${id} takes the place of ${formatNodeId(entry.nodeNumber ?? 0)}, which must stay off the air.`]
      : []),
    ...(givesUp ? [`It gives up its key ${fingerprint(held.publicKey)} for ${fingerprint(publicKey)}.`] : []),
  ];
  if (warnings.length > 0) await confirm?.(warnings);
  // A gateway's key is guarded because its nodes trust it. To give back the one that they trust is the cure.
  const isCure = Boolean(node.address) && (isReplacement || sameValue(entry.publicKey, publicKey));
  const values = new Map(hasIt ? [] : [[PRIVATE_KEY, key]]);
  const radio = { ...node, nodeNumber, publicKey: node.address ? undefined : node.publicKey };
  const changed = await changeNode(context, radio, values, { allowLockout: allowLockout || isCure });

  const edits = editsFor(changed.id);
  if (edits.length > 0) editManifests(fleet.path, edits);
  return {
    ...changed,
    // The region comes with the apply that follows.
    notes: changed.notes.filter(
      (note) => !(isCure && note.startsWith("Allowed lock-out")) && !note.startsWith("The radio has no region"),
    ),
    drift: [],
    publicKey: encodeBase64(publicKey),
    declared: edits.flatMap(({ path, value }) => (value === undefined ? [] : [String(path.at(-1))])),
  };
}
