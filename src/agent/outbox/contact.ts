// A radio keeps about a hundred nodes and forgets the rest, keys included. The manifests know the fleet's own.
import { takesContacts } from "../../apply/gateway-entry.ts";
import type { NodeSpec } from "../../manifest/fleet.ts";
import { contactRequest } from "../../plan/peers.ts";
import { messageOf } from "../../support/errors.ts";
import type { Agent } from "../service.ts";

/** As far as the agent can tell: a radio does not say whom it has forgotten. */
export function hasKeyOf({ hub }: Agent, nodeNumber: number): boolean {
  return Boolean(hub.nodes.get(nodeNumber)?.user?.publicKey.length);
}

/** The declared node with this number, if it has a key that the radio would take and use. */
export function findContact({ hub, fleet }: Agent, nodeNumber: number): NodeSpec | undefined {
  const { live } = hub;
  if (!live || !takesContacts(live) || nodeNumber === live.build.nodeNumber) return undefined;
  if (live.settings.owner.isLicensed || hub.nodes.get(nodeNumber)?.isIgnored) return undefined;
  return fleet.nodes.values().find((node) => node.nodeNumber === nodeNumber && node.publicKey);
}

/** Gives the radio a node's declared key. It never rejects: without the key, the text fails and says why. */
export async function giveContact(agent: Agent, nodeNumber: number): Promise<void> {
  const { hub, fleet, config, log } = agent;
  const node = findContact(agent, nodeNumber);
  if (!node) return;
  const { user, isFavorite } = hub.nodes.get(nodeNumber) ?? {};
  const nameOf = (kind: "long" | "short"): string | undefined =>
    user?.[`${kind}Name`] || (node.values.get(`owner.${kind}_name`)?.value as string | undefined);
  const contact = { longName: nameOf("long"), shortName: nameOf("short"), publicKey: node.publicKey };
  try {
    await hub.request(contactRequest(nodeNumber, contact));
    // A contact becomes a favourite, which would be drift where those are declared.
    const favorites = fleet.nodes.get(config.node)?.values.get("favorites")?.value as number[] | undefined;
    if (favorites && !favorites.includes(nodeNumber) && !isFavorite)
      await hub.request({ case: "removeFavoriteNode", value: nodeNumber });
  } catch (error) {
    log.child("outbox").warn(`The radio did not take the key of ${node.name}. ${messageOf(error)}`);
  }
}
