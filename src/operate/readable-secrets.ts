import type { Context } from "../apply/context.ts";
import type { Value } from "../firmware/values.ts";
import { type Declared, hasWay, type NodeSpec } from "../manifest/fleet.ts";
import { describeSecret } from "../manifest/secrets.ts";
import { tryResolve } from "./declared.ts";

/** The nodes with their secrets read, and without those that cannot be: whoever has no identity may still ask who is up. */
export async function withReadableSecrets(
  context: Context,
  nodes: readonly NodeSpec[],
): Promise<{ specs: NodeSpec[]; incomplete: Set<string>; unread: Set<string> }> {
  const known = new Map<Declared, Value | undefined>();
  const result = { specs: [] as NodeSpec[], incomplete: new Set<string>(), unread: new Set<string>() };
  for (const node of nodes) {
    const values = new Map(node.values);
    for (const [path, declared] of hasWay(node) ? node.values : []) {
      if (!declared.secret) continue;
      if (!known.has(declared)) known.set(declared, await tryResolve(context, node, path, declared));
      const value = known.get(declared);
      values.set(path, { origin: declared.origin, value });
      if (value !== undefined) continue;
      result.incomplete.add(node.name);
      result.unread.add(describeSecret(declared.secret));
    }
    result.specs.push({ ...node, values });
  }
  return result;
}
