import { didYouMean, quote } from "../support/text.ts";
import type { Block } from "./agents-block.ts";
import { type Fleet, type NodeSpec, routeOf } from "./fleet.ts";

/** Each agent's nodes, by its gateway. A node over the air always belongs where its gateway does. */
export function assignNodes(agents: readonly Block[], nodes: Fleet["nodes"]): Map<string, string[]> {
  const owners = new Map<string, string>();
  const headOf = (node: NodeSpec): string => (routeOf({ nodes }, node).at(-1) ?? node).name;
  for (const agent of agents) {
    const name = agent.text("node");
    if (name === undefined) continue;
    const complain = (message: string): void => agent.problems.error(agent.origin("node"), message);
    if (!nodes.has(name)) complain(`There is no node ${quote(name)}.${didYouMean(name, nodes.keys())}`);
    else if (!nodes.get(name)?.origins.connect) complain(`The agent's node ${quote(name)} needs connect.`);
    else if (owners.has(name)) complain(`${quote(name)} already has an agent, and a radio serves one client.`);
    owners.set(name, name);
  }

  const tags = new Set([...nodes.values()].flatMap((node) => node.tags));
  for (const agent of agents) {
    const site = agent.text("node") ?? "";
    const claim = (node: NodeSpec, refuse: (complaint: string) => void): void => {
      const owner = owners.get(headOf(node)) ?? site;
      if (owner === site) owners.set(headOf(node), site);
      else refuse(`takes ${quote(node.name)}, which the agent of ${quote(owner)} already looks after.`);
    };
    agent.list("nodes", (name, refuse) => {
      const node = nodes.get(name);
      if (node) claim(node, refuse);
      else refuse(`names ${quote(name)}, and there is no such node.${didYouMean(name, nodes.keys())}`);
    });
    agent.list("tags", (tag, refuse) => {
      if (!tags.has(tag)) refuse(`names ${quote(tag)}, and no node has that tag.${didYouMean(tag, tags)}`);
      for (const node of nodes.values()) if (node.tags.includes(tag)) claim(node, refuse);
    });
  }

  const [only] = agents.length === 1 ? agents.filter((agent) => !agent.has("nodes") && !agent.has("tags")) : [];
  const sites = Map.groupBy(nodes.values(), (node) => owners.get(headOf(node)) ?? only?.text("node") ?? "");
  return new Map([...sites].map(([site, members]) => [site, members.map(({ name }) => name)]));
}
