import { create } from "@bufbuild/protobuf";
import { formatNodeId } from "../firmware/node-id.ts";
import { type AdminRequest, type NodeInfo, NodeInfoSchema, SharedContactSchema } from "../firmware/protobufs.ts";
import { type Rehearsal, rehearseRequest } from "../firmware/rehearse.ts";
import type { Desired } from "../firmware/values.ts";
import { has } from "../firmware/version.ts";
import type { Circumstances, Contact } from "./plan.ts";

/** Before this release a contact could not be added as ignored, and became a favourite. */
const IGNORED_CONTACTS_SINCE = 2_006_012;

const LISTS = [
  { unit: "ignored", flag: "isIgnored", add: "setIgnoredNode", remove: "removeIgnoredNode" },
  { unit: "favorites", flag: "isFavorite", add: "setFavoriteNode", remove: "removeFavoriteNode" },
] as const;

/** The request that makes a node known to a radio, under the names that it would have from the factory if need be. */
export function contactRequest(nodeNum: number, contact: Contact = {}, shouldIgnore = false): AdminRequest {
  const id = formatNodeId(nodeNum);
  const { longName = `Meshtastic ${id.slice(-4)}`, shortName = id.slice(-4), publicKey } = contact;
  return {
    case: "addContact",
    value: create(SharedContactSchema, { nodeNum, shouldIgnore, user: { id, longName, shortName, publicKey } }),
  };
}

/** Rehearses the favourites and the ignored nodes. The firmware passes over a node that it has not heard. */
export function rehearsePeers(rehearsal: Rehearsal, desired: Desired, { contacts, link }: Circumstances): void {
  const { version } = rehearsal.device.build;
  const peerOf = (nodeNum: number): NodeInfo | undefined =>
    rehearsal.device.ram.peers.find(({ num }) => num === nodeNum);
  for (const { unit, flag, add, remove } of LISTS) {
    const wanted = desired.get(unit) as number[] | undefined;
    if (!wanted) continue;
    for (const peer of rehearsal.device.ram.peers) {
      if (peer[flag] && !wanted.includes(peer.num)) rehearseRequest(rehearsal, { case: remove, value: peer.num }, unit);
    }
    for (const nodeNum of wanted) {
      const contact = contacts?.get(nodeNum);
      const canAdd = unit === "ignored" ? version >= IGNORED_CONTACTS_SINCE : has(version, "contacts");
      // Over the mesh there is no telling whom the radio knows, and a contact without a key would erase the one it has.
      if (link === "mesh" && !(canAdd && (unit === "ignored" || contact?.publicKey))) {
        assumeKnown(rehearsal, nodeNum);
      }
      if (!peerOf(nodeNum) && canAdd)
        rehearseRequest(rehearsal, contactRequest(nodeNum, contact, unit === "ignored"), unit);
      if (!peerOf(nodeNum)) {
        rehearsal.failures.set(
          unit,
          `The radio has not heard ${formatNodeId(nodeNum)}, and its firmware is too old to be told of a node.`,
        );
      } else if (!peerOf(nodeNum)?.[flag]) rehearseRequest(rehearsal, { case: add, value: nodeNum }, unit);
    }
  }
}

function assumeKnown(rehearsal: Rehearsal, num: number): void {
  const { ram } = rehearsal.device;
  rehearsal.device = { ...rehearsal.device, ram: { ...ram, peers: [...ram.peers, create(NodeInfoSchema, { num })] } };
}
