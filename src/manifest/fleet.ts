import type { Value } from "../firmware/values.ts";
import type { Address } from "../support/address.ts";
import type { Origin } from "./problems.ts";
import type { TreeMap } from "./tree.ts";

/** Where a secret is kept. For a literal, `name` is the secret itself. */
export interface SecretRef {
  source: "secret" | "env" | "file" | "literal";
  name: string;
  origin: Origin;
}

/** One managed value: given outright, kept as a secret, or a list of administrators. */
export interface Declared {
  origin: Origin;
  value?: Value;
  secret?: SecretRef;
  /** The secret is a passphrase, and this is the channel name that it is hashed with. */
  passphraseFor?: string;
  /** Node names and public keys. */
  admins?: (string | Uint8Array)[];
}

/** A node with its profiles merged in. */
export interface NodeSpec {
  name: string;
  origin: Origin;
  nodeNumber?: number;
  address?: Address;
  allowSelfSigned: boolean;
  /** The node named by `via`, which may itself be reached through another. */
  via?: string;
  publicKey?: Uint8Array;
  /** Where `id`, `connect`, `via`, `public_key` and `firmware` were written. */
  origins: Partial<Record<"id" | "connect" | "via" | "public_key" | "firmware", Origin>>;
  profiles: readonly string[];
  tags: readonly string[];
  firmware?: string;
  /** By field path. */
  values: Map<string, Declared>;
}

/** A channel's values, by the last part of their paths. */
export interface ChannelSpec {
  origin: Origin;
  values: Map<string, Declared>;
}

/** Everything that the manifests declare, checked. Secrets are still references. */
export interface Fleet {
  /** The file or folder that it was read from. */
  path: string;
  files: readonly string[];
  nodes: ReadonlyMap<string, NodeSpec>;
  channels: ReadonlyMap<string, ChannelSpec>;
  /** What a node that used only this profile would get. */
  profiles: ReadonlyMap<string, ReadonlyMap<string, Declared>>;
  /** Each `agent` block, as the schema passed it. */
  agents: readonly TreeMap[];
}

/** The nodes between this one and its gateway, nearest first, ending with the gateway. Empty without `via`. */
export function routeOf(fleet: Pick<Fleet, "nodes">, node: NodeSpec): NodeSpec[] {
  const route = new Set<NodeSpec>();
  for (let next = fleet.nodes.get(node.via ?? ""); next && !route.has(next); next = fleet.nodes.get(next.via ?? "")) {
    route.add(next);
  }
  return [...route];
}

/** The address that no other node may have. `serial://auto` picks a radio by its id, so nodes with one can share it. */
export function exclusiveAddress({
  address,
  nodeNumber,
}: Pick<NodeSpec, "address" | "nodeNumber">): string | undefined {
  return address?.url.toLowerCase() === "serial://auto" && nodeNumber !== undefined ? undefined : address?.url;
}

/** Whether the node has a `connect` or a `via`. One with neither is in a drawer. */
export function hasWay(node: NodeSpec | undefined): boolean {
  return Boolean(node?.address || node?.via);
}
