import { Accesses } from "../apply/accesses.ts";
import type { Context } from "../apply/context.ts";
import { blankReport } from "../apply/target.ts";
import { encodeBase64, fingerprint } from "../firmware/channel-keys.ts";
import { derivePublicKey, KEY_BYTES } from "../firmware/identity.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { PRIVATE_KEY } from "../firmware/paths.ts";
import { sameValue } from "../firmware/values.ts";
import type { NodeSpec } from "../manifest/fleet.ts";
import { failureOf } from "../support/errors.ts";
import { tryResolve } from "./declared.ts";

export interface KeyFacts {
  name: string;
  id: string | null;
  /** The radio's if it was read, or else what the manifests lead to. */
  publicKey: string | null;
  /** As plans show it. */
  fingerprint: string | null;
  radio: "read" | "no-key" | "not-read";
  /** How the manifests' `public_key` and `private_key` compare with that. */
  declared: "same" | "differs" | "none";
  backup: "same" | "differs" | "none" | "unreadable";
  /** The secret that holds the private key. */
  secret: string | null;
  error: string | null;
}

/** Each node's public key, and whether its private key is safe. With `offline`, no radio is asked. */
export async function showKeys(
  context: Context,
  nodes: readonly NodeSpec[],
  { offline = false } = {},
): Promise<KeyFacts[]> {
  const accesses = new Accesses(context);
  const read = new Map<NodeSpec, { id?: string; key?: Uint8Array; error?: string }>();
  const groups = Map.groupBy(
    nodes.filter(({ address, via }) => !offline && (address || via)),
    (node) => (accesses.gatewayOf(node) ?? node).name,
  );
  const readGroup = async (group: NodeSpec[]): Promise<void> => {
    for (const node of group) {
      context.onProgress?.(node.name, "reading");
      const error = await failureOf(async () => {
        const { build, settings } = await accesses.to(node).read(new Map([[PRIVATE_KEY, 0]]));
        const { privateKey, publicKey } = settings.config.security;
        // Until it has a region, a radio keeps a private key without deriving the other.
        const key = publicKey.length === 0 && privateKey.length === KEY_BYTES ? derivePublicKey(privateKey) : publicKey;
        read.set(node, { id: formatNodeId(build.nodeNumber), key });
      });
      if (error) read.set(node, { error: error.message });
      context.onProgress?.(node.name);
    }
    await accesses.close();
  };
  // One gateway at a time, as Bluetooth takes no more, and a cable is soon read.
  for (const group of groups.values()) await readGroup(group);

  const facts: KeyFacts[] = [];
  for (const node of nodes) {
    const { id = blankReport(node).id, key: onRadio, error = null } = read.get(node) ?? {};
    const source = node.values.get(PRIVATE_KEY);
    const stored = source && ((await tryResolve(context, node, PRIVATE_KEY, source)) as Uint8Array | undefined);
    const ofStored = stored && derivePublicKey(stored);
    const key = onRadio?.length ? onRadio : (node.publicKey ?? ofStored);
    const compared = (other?: Uint8Array): KeyFacts["declared"] =>
      !other ? "none" : sameValue(other, key) ? "same" : "differs";
    facts.push({
      name: node.name,
      id,
      publicKey: key ? encodeBase64(key) : null,
      fingerprint: key ? fingerprint(key) : null,
      radio: !onRadio ? "not-read" : onRadio.length > 0 ? "read" : "no-key",
      declared: compared(node.publicKey),
      backup: source && !stored ? "unreadable" : compared(ofStored),
      secret: source?.secret?.source === "secret" ? source.secret.name : null,
      error,
    });
  }
  return facts;
}
