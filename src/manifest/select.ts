import { parseNodeId } from "../firmware/node-id.ts";
import { FleetError } from "../support/errors.ts";
import { didYouMean, printable, quote } from "../support/text.ts";
import type { Fleet, NodeSpec } from "./fleet.ts";

/** The node with this name or id. */
export function findNode(fleet: Fleet, name: string): NodeSpec {
  const nodeNumber = parseNodeId(name);
  const node =
    fleet.nodes.get(name) ?? (nodeNumber && [...fleet.nodes.values()].find((each) => each.nodeNumber === nodeNumber));
  if (node) return node;
  throw new FleetError(
    "usage",
    `There is no node ${quote(name)} in ${printable(fleet.path)}.${didYouMean(name, fleet.nodes.keys())}`,
  );
}

/** The named nodes and those with any of the tags, in the manifests' order. With neither, every node. */
export function selectNodes(fleet: Fleet, names: readonly string[] = [], tags: readonly string[] = []): NodeSpec[] {
  const nodes = [...fleet.nodes.values()];
  if (names.length + tags.length === 0) return nodes;
  const known = new Set(nodes.flatMap((node) => node.tags));
  const unknown = tags.find((tag) => !known.has(tag));
  if (unknown !== undefined)
    throw new FleetError("usage", `No node has the tag ${quote(unknown)}.${didYouMean(unknown, known)}`);
  const named = new Set(names.map((name) => findNode(fleet, name)));
  return nodes.filter((node) => named.has(node) || node.tags.some((tag) => tags.includes(tag)));
}
