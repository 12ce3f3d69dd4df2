import { encodeBase64, fingerprint } from "../firmware/channel-keys.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { sameValue } from "../firmware/values.ts";
import type { NodeSpec } from "../manifest/fleet.ts";

/** From the surest sign that two entries are one node to the weakest. */
const SIGNS: readonly ((node: NodeSpec) => unknown)[] = [
  ({ nodeNumber }) => nodeNumber,
  ({ publicKey }) => publicKey && encodeBase64(publicKey),
  ({ name }) => name,
  ({ address }) => address?.url,
  ({ values }) => values.get("owner.long_name")?.value,
];

/** For each node, by name, the entry that it had before, under whatever name. */
export function pairNodes(before: Iterable<NodeSpec>, after: Iterable<NodeSpec>): Map<string, NodeSpec> {
  const [unpairedOld, unpaired] = [new Set(before), new Set(after)];
  const pairs = new Map<string, NodeSpec>();
  for (const signOf of SIGNS) {
    const candidates = Map.groupBy(unpairedOld, signOf);
    for (const [sign, [node, ...rivals]] of Map.groupBy(unpaired, signOf)) {
      const [old, ...others] = candidates.get(sign) ?? [];
      if (sign === undefined || !node || !old || rivals.length + others.length > 0) continue;
      if (old.name !== node.name && !isSameRadio(old, node)) continue;
      pairs.set(node.name, old);
      unpairedOld.delete(old);
      unpaired.delete(node);
    }
  }
  return pairs;
}

/** Another id is another radio, unless the key is the same: firmware 2.8 derives the id from it. */
export function isSameRadio(old: NodeSpec, node: NodeSpec): boolean {
  if (old.nodeNumber === undefined || node.nodeNumber === undefined || old.nodeNumber === node.nodeNumber) return true;
  return old.publicKey !== undefined && sameValue(old.publicKey, node.publicKey);
}

const FACTS: Record<string, (node: NodeSpec) => string | undefined> = {
  name: ({ name }) => name,
  id: ({ nodeNumber }) => (nodeNumber === undefined ? undefined : formatNodeId(nodeNumber)),
  address: ({ address, via }) => address?.url ?? (via && `via ${via}`),
  "public key": ({ publicKey }) => publicKey && fingerprint(publicKey),
  "firmware range": ({ firmware }) => firmware,
  "list of tags": ({ tags }) => tags.toSorted().join(", ") || undefined,
  allow_self_signed: ({ allowSelfSigned }) => String(allowSelfSigned),
};

/** What has changed in a node's entry that is not written to its radio. */
export function describeEntry(old: NodeSpec | undefined, node: NodeSpec): string[] {
  if (!old) return ["Added."];
  const notes = Object.entries(FACTS).flatMap(([noun, factOf]) => {
    const [was, is] = [factOf(old), factOf(node)];
    if (was === is) return [];
    if (noun === "name") return [`Renamed from ${was}. Its snapshots stay under the old name.`];
    if (is === undefined) return [`Its ${noun}, ${was}, is no longer declared.`];
    return [was === undefined ? `Its ${noun} is now declared: ${is}.` : `Its ${noun} changes from ${was} to ${is}.`];
  });
  return isSameRadio(old, node) ? notes : [...notes, "That is another radio. The old one keeps its settings and keys."];
}
