import type { FleetNode } from "../../../../agent/api/types.ts";
import { nameNode } from "../../../../agent/client/format.ts";
import type { HeardLink, MeshNode, Place } from "../../../../agent/history/records.ts";
import { needsAttention } from "../fleet/standing.ts";

/** In the order in which they get room for a label. */
export const KINDS = ["gateway", "troubled", "declared", "other"] as const;

export interface Spot {
  id: string;
  label: string;
  place: Place;
  kind: (typeof KINDS)[number];
}

/** Two nodes of which at least one has heard the other. `snr` is the worse direction's. */
export interface Pair {
  ends: [Spot, Spot];
  snr: number | null;
}

export interface Scene {
  spots: Spot[];
  pairs: Pair[];
}

/** What the map shows: the nodes with a position, and the links between those. */
export function composeScene(
  nodes: Iterable<MeshNode>,
  links: readonly HeardLink[],
  declared: ReadonlyMap<string | null, FleetNode>,
): Scene {
  const spots = new Map<string, Spot>();
  for (const node of nodes) {
    const own = declared.get(node.id);
    const kind = node.isSelf ? "gateway" : !own ? "other" : needsAttention(own) ? "troubled" : "declared";
    if (node.position) spots.set(node.id, { id: node.id, label: nameNode(node), place: node.position, kind });
  }
  const pairs = new Map<string, Pair>();
  for (const { fromId, toId, snr } of links) {
    const [one, other] = [fromId, toId].sort().map((id) => spots.get(id));
    if (!one || !other) continue;
    const known = [snr, pairs.get(one.id + other.id)?.snr].filter((value) => typeof value === "number");
    pairs.set(one.id + other.id, { ends: [one, other], snr: known.length > 0 ? Math.min(...known) : null });
  }
  return {
    spots: [...spots.values()].sort((one, other) => KINDS.indexOf(one.kind) - KINDS.indexOf(other.kind)),
    pairs: [...pairs.values()],
  };
}
