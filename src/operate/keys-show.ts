import pLimit from "p-limit";
import type { Context } from "../apply/context.ts";
import { blankReport } from "../apply/target.ts";
import { encodeBase64, fingerprint } from "../firmware/channel-keys.ts";
import { fieldOf } from "../firmware/fields.ts";
import { derivePublicKey, KEY_BYTES } from "../firmware/identity.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { PRIVATE_KEY, PUBLIC_KEY } from "../firmware/paths.ts";
import { sameValue } from "../firmware/values.ts";
import { hasWay, type NodeSpec, routeOf } from "../manifest/fleet.ts";
import { failureOf } from "../support/errors.ts";
import { tryResolve } from "./declared.ts";
import { readFields } from "./settings.ts";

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
  const read = new Map<NodeSpec, { id?: string; key?: Uint8Array; error?: string }>();
  const byGateway = Map.groupBy(
    nodes.filter((node) => !offline && hasWay(node)),
    (node) => (node.address ? node : (routeOf(context.fleet, node).at(-1) ?? node)).name,
  );
  await pLimit(context.parallel).map(byGateway.values(), async (group) => {
    for (const node of group) {
      const error = await failureOf(async () => {
        const { build, settings } = await readFields(context, node, [fieldOf(PUBLIC_KEY)]);
        const { privateKey, publicKey } = settings.config.security;
        // Until it has a region, a radio keeps a private key without deriving the other.
        const key = publicKey.length === 0 && privateKey.length === KEY_BYTES ? derivePublicKey(privateKey) : publicKey;
        read.set(node, { id: formatNodeId(build.nodeNumber), key });
      });
      if (error) read.set(node, { error: error.message });
    }
  });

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
