import { type Fleet, routeOf } from "../manifest/fleet.ts";
import type { Target } from "./target.ts";

/** How many relays are between a node and its gateway: as measured, but at least those that its `via` names. */
export function relaysOf(fleet: Fleet, { node, remote, unfinished }: Target): number {
  return Math.max(remote?.admin.relays ?? unfinished?.relays ?? 0, routeOf(fleet, node).length - 1);
}

/** Orders nodes so that each comes before the relays that it may depend on. */
export function farthestFirst<Item>(fleet: Fleet, items: readonly Item[], targetOf: (item: Item) => Target): Item[] {
  const declared = (item: Item): number => routeOf(fleet, targetOf(item).node).length;
  return items.toSorted(
    (a, b) => relaysOf(fleet, targetOf(b)) - relaysOf(fleet, targetOf(a)) || declared(b) - declared(a),
  );
}
