import type { Declared, Fleet } from "../manifest/fleet.ts";
import { isTreeMap, type Tree } from "../manifest/tree.ts";
import { hasCode } from "../support/errors.ts";
import { fleetOrEmpty } from "./subject.ts";

/** What the manifests want one of the store's secrets for. */
export interface SecretUse {
  /** Such as `gateway`, `channel Ops` or `agent`. */
  users: Set<string>;
  /** Each declaration that names it, with a field path that it is read for. */
  declarations: Map<Declared, string>;
}

/** Each `{ secret: NAME }` of the manifests, by name. Nothing when they have errors: the store must still be usable. */
export function findSecretUses(path: string): Map<string, SecretUse> | undefined {
  try {
    return usesIn(fleetOrEmpty(path));
  } catch (error) {
    if (hasCode(error, "manifest", "file")) return undefined;
    throw error;
  }
}

function usesIn({ nodes, channels, profiles, agents }: Fleet): Map<string, SecretUse> {
  const uses = new Map<string, SecretUse>();
  const useOf = (name: string): SecretUse => {
    const use = uses.get(name) ?? { users: new Set(), declarations: new Map() };
    uses.set(name, use);
    return use;
  };
  const note = (user: string, values: ReadonlyMap<string, Declared>, prefix = "", isFallback = false): void => {
    for (const [path, declared] of values) {
      if (declared.secret?.source !== "secret") continue;
      const { users, declarations } = useOf(declared.secret.name);
      if (!isFallback || users.size === 0) users.add(user);
      declarations.set(declared, `${prefix}${path}`);
    }
  };
  for (const { name, values } of nodes.values()) note(name, values);
  for (const [name, { values }] of channels) note(`channel ${name}`, values, "channels[0].", true);
  for (const [name, values] of profiles) note(`profile ${name}`, values, "", true);

  const search = (tree: Tree | undefined): void => {
    if (Array.isArray(tree)) tree.forEach(search);
    else if (isTreeMap(tree) && typeof tree.secret === "string") useOf(tree.secret).users.add("agent");
    else if (isTreeMap(tree)) Object.values(tree).forEach(search);
  };
  agents.forEach(search);
  return uses;
}
