import { didYouMean, quote } from "../support/text.ts";
import type { NodeSpec } from "./fleet.ts";
import type { Problems } from "./problems.ts";
import { originOf, type TreeMap } from "./tree.ts";

/** Checks what the schema cannot: the names that `agent` blocks use. */
export function checkAgents(
  agents: readonly TreeMap[],
  nodes: ReadonlyMap<string, NodeSpec>,
  problems: Problems,
): void {
  const taken = new Set<string>();
  for (const agent of agents) {
    if (typeof agent.node !== "string") continue;
    const [name, origin] = [agent.node, originOf(agent, "node")];
    const node = nodes.get(name);
    if (!node) problems.error(origin, `There is no node ${quote(name)}.${didYouMean(name, nodes.keys())}`);
    else if (!node.origins.connect) problems.error(origin, `The agent's node ${quote(name)} needs connect.`);
    else if (taken.has(name))
      problems.error(origin, `${quote(name)} already has an agent, and a radio serves one client.`);
    taken.add(name);
  }
}
