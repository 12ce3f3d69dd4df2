// What the manifests say of a node, for operations that must also work without the secrets.
import type { Context } from "../apply/context.ts";
import { fieldOf } from "../firmware/fields.ts";
import { isInSync } from "../firmware/in-sync.ts";
import { maskedValue, type Plain } from "../firmware/present.ts";
import type { Value } from "../firmware/values.ts";
import type { Declared, NodeSpec } from "../manifest/fleet.ts";
import { formatOrigin } from "../manifest/problems.ts";
import { resolveSecrets } from "../manifest/resolve.ts";
import type { NodePlan } from "../plan/plan.ts";
import { hasCode } from "../support/errors.ts";

/** A value on the radio that the next apply will change back. */
export interface Drift {
  path: string;
  /** Masked. Null when it is a secret that cannot be read or a list of admins: it may then be no drift after all. */
  declared: Plain;
  /** The file and line that declare it. */
  origin: string;
}

/** One declared value, read from its secret if it is one. A list of admins gives nothing. */
export async function resolveDeclared(
  { readSecret }: Context,
  node: NodeSpec,
  path: string,
  declared: Declared,
): Promise<Value | undefined> {
  const resolved = await resolveSecrets([{ ...node, values: new Map([[path, declared]]) }], readSecret);
  return resolved.get(node.name)?.get(path);
}

/** As {@link resolveDeclared}, with nothing for a secret that cannot be read. */
export function tryResolve(...what: Parameters<typeof resolveDeclared>): Promise<Value | undefined> {
  return resolveDeclared(...what).catch((error) => (hasCode(error, "secret") ? undefined : Promise.reject(error)));
}

/** Where a plan leaves the radio at odds with the manifests, by its own writes or by what the firmware adds to them. */
export async function findDrift(context: Context, name: string, plan: NodePlan): Promise<Drift[]> {
  const node = context.fleet.nodes.get(name);
  const changed = new Set(plan.changes.map(({ path }) => path));
  const drift: Drift[] = [];
  for (const [path, declared] of node?.values ?? []) {
    if (!node || !(changed.has(path) || plan.desired.has(path))) continue;
    const [field, value] = [fieldOf(path), await tryResolve(context, node, path, declared)];
    if (value === undefined ? !changed.has(path) : isInSync(field, value, plan.expected, plan.live.build.version))
      continue;
    const shown = value === undefined ? null : maskedValue(field, value);
    drift.push({ path, declared: shown, origin: formatOrigin(declared.origin) });
  }
  return drift;
}
