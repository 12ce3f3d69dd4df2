import { FIXED_POSITION, PUBLIC_KEY } from "../firmware/paths.ts";
import { parseAddress } from "../support/address.ts";
import { quote } from "../support/text.ts";
import { attempt } from "./declare.ts";
import type { Declared, NodeSpec } from "./fleet.ts";
import { type Layer, readLayer, type Scope } from "./layer.ts";
import { mergeLayers, profileOrder } from "./merge.ts";
import { parseKey, parseNodeNumber } from "./parse-value.ts";
import type { Origin, Problems } from "./problems.ts";
import { originOf, type TreeMap } from "./tree.ts";

/** Node names are typed on command lines and become file names. */
export const NODE_NAME = /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_. -]{0,63}$/u;

function parseKeyOf<T>(tree: TreeMap, key: string, problems: Problems, parse: (text: string) => T): T | undefined {
  const written = tree[key];
  return typeof written === "string" ? attempt(problems, originOf(tree, key), () => parse(written)) : undefined;
}

export function readNodeNumber(tree: TreeMap, problems: Problems): number | undefined {
  return parseKeyOf(tree, "id", problems, (text) => parseNodeNumber("id", text));
}

/** One entry of `nodes`, with its profiles merged in. */
export function readNode(
  name: string,
  tree: TreeMap,
  origin: Origin,
  profiles: ReadonlyMap<string, Layer>,
  scope: Scope,
): NodeSpec {
  const { problems } = scope;
  if (!NODE_NAME.test(name)) {
    problems.error(
      origin,
      `${quote(name.slice(0, 64))} cannot name a node. Use up to 64 letters, digits, spaces, dots, - and _.`,
    );
  }
  const own = readLayer(tree, scope);
  const layers = [...profileOrder(own, profiles, problems).flatMap((used) => profiles.get(used) ?? []), own];
  const values = mergeLayers(layers);
  const nodeNumber = scope.nodeNumbers.get(name);
  // These two are compared with the radio and never written to it.
  const [firmware, publicKey] = [values.get("firmware"), values.get(PUBLIC_KEY)];
  values.delete("firmware");
  values.delete(PUBLIC_KEY);
  settleLocation(values, problems);
  settlePeers(values, nodeNumber, problems);

  const written = (["id", "connect", "via", "public_key"] as const).filter((key) => key in tree);
  return {
    name,
    origin,
    nodeNumber,
    address: parseKeyOf(tree, "connect", problems, parseAddress),
    allowSelfSigned: tree.allow_self_signed === true,
    via: parseKeyOf(tree, "via", problems, String),
    publicKey:
      parseKeyOf(tree, "public_key", problems, (text) => parseKey("public_key", text)) ??
      (publicKey?.value as Uint8Array | undefined),
    origins: {
      firmware: firmware?.origin,
      public_key: publicKey?.origin,
      ...Object.fromEntries(written.map((key) => [key, originOf(tree, key)])),
    },
    profiles: own.profiles.map((used) => used.name),
    tags: [...new Set(layers.flatMap(({ tags }) => tags))],
    firmware: firmware?.value as string | undefined,
    values,
  };
}

/** A location is a fixed position: it overrides an earlier layer's flag, and a later one may not deny it. */
function settleLocation(values: Map<string, Declared>, problems: Problems): void {
  const [lat, lon, alt, fixed] = ["location.lat", "location.lon", "location.alt", FIXED_POSITION].map((path) =>
    values.get(path),
  );
  const some = lat ?? lon ?? alt;
  if (!some) return;
  const paths = [...values.keys()];
  if (!lat || !lon) problems.error(some.origin, "A location needs both lat and lon.");
  else if (fixed?.value === false && paths.indexOf(FIXED_POSITION) > paths.indexOf("location.lat")) {
    problems.error(fixed.origin, "A node with a location has a fixed position. Remove this, or add location: null.");
  } else if (!fixed?.value) values.set(FIXED_POSITION, { origin: some.origin, value: true });
}

/** A profile's list may name the node that uses it, but a radio is no peer of itself. */
function settlePeers(values: Map<string, Declared>, nodeNumber: number | undefined, problems: Problems): void {
  const [favorites = [], ignored = []] = ["favorites", "ignored"].map((path) => {
    const declared = values.get(path);
    const peers = [...new Set((declared?.value ?? []) as number[])].filter((peer) => peer !== nodeNumber);
    if (declared) values.set(path, { ...declared, value: peers });
    return peers;
  });
  const origin = values.get("ignored")?.origin;
  if (origin && ignored.some((peer) => favorites.includes(peer)))
    problems.error(origin, "A node cannot be both a favourite and ignored.");
}
