import { encodeBase64 } from "../firmware/channel-keys.ts";
import { derivePublicKey } from "../firmware/identity.ts";
import { PRIVATE_KEY } from "../firmware/paths.ts";
import { sameValue } from "../firmware/values.ts";
import { didYouMean, quote } from "../support/text.ts";
import { exclusiveAddress, type NodeSpec, routeOf } from "./fleet.ts";
import { formatOrigin, type Origin, type Problems } from "./problems.ts";

/** Checks that no two nodes are one radio, and that every `via` leads to a gateway. */
export function checkNodes(nodes: ReadonlyMap<string, NodeSpec>, problems: Problems): void {
  const taken = new Map<string, { name: string; origin: Origin }>();
  const claim = (name: string, what: string, value: unknown, origin: Origin | undefined): void => {
    if (value === undefined || !origin) return;
    const first = taken.get(`${what} ${value}`);
    if (!first) taken.set(`${what} ${value}`, { name, origin });
    else
      problems.error(
        origin,
        `${name} has the same ${what} as ${first.name} (${formatOrigin(first.origin)}). Each node needs its own.`,
      );
  };
  for (const node of nodes.values()) {
    const { name, origins, publicKey } = node;
    const { secret, value, origin } = node.values.get(PRIVATE_KEY) ?? {};
    const privateKey = value as Uint8Array | undefined;
    claim(name, "id", node.nodeNumber, origins.id);
    claim(name, "address", exclusiveAddress(node), origins.connect);
    claim(name, "public key", publicKey && encodeBase64(publicKey), origins.public_key);
    claim(
      name,
      "private key",
      privateKey ? encodeBase64(privateKey) : secret && `${secret.source} ${secret.name}`,
      origin,
    );
    if (privateKey && publicKey && !sameValue(derivePublicKey(privateKey), publicKey)) {
      problems.error(origins.public_key ?? node.origin, "public_key does not belong to this node's private_key.");
    }
    checkVia(node, nodes, problems);
  }
}

function checkVia(node: NodeSpec, nodes: ReadonlyMap<string, NodeSpec>, problems: Problems): void {
  const { name, via, origins } = node;
  if (via === undefined || !origins.via) return;
  const route = routeOf({ nodes }, node);
  const gateway = route.at(-1);
  if (origins.connect)
    problems.error(origins.via, `${name} has both connect and via. Keep one: --connect reaches any node by cable.`);
  else if (!gateway) problems.error(origins.via, `There is no node ${quote(via)}.${didYouMean(via, nodes.keys())}`);
  else if (route.includes(node)) {
    problems.error(origins.via, `via goes round in a circle: ${[node, ...route].map((hop) => hop.name).join(" → ")}.`);
  } else if (!gateway.via && !gateway.origins.connect)
    problems.warn(origins.via, `${name} cannot be reached until ${gateway.name} has connect.`);
  else if (!origins.id)
    problems.warn(
      origins.via,
      `${name} cannot be reached over the air until it has an id. Run fleet apply ${name} --connect URL --learn.`,
    );
}
