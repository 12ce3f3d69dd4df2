import { create } from "@bufbuild/protobuf";
import { type Draft, NODE_DATABASE } from "./device.ts";
import { formatNodeId } from "./node-id.ts";
import { type NodeInfo, NodeInfoSchema, type Position, PositionSchema, Role, type SharedContact } from "./protobufs.ts";
import { saveChanges } from "./save.ts";
import { sameValue } from "./values.ts";

/** Changes a peer's entry. A node that the radio has not heard is acknowledged and passed over. */
export function changePeer(draft: Draft, nodeNumber: number, change: (peer: NodeInfo) => void): void {
  const peer = draft.ram.peers.find(({ num }) => num === nodeNumber);
  if (!peer) return;
  change(peer);
  saveChanges(draft, NODE_DATABASE, false);
}

/** Ignoring a node erases its position and, before 2.8, its key. Nothing brings them back. */
export function ignorePeer(draft: Draft, peer: NodeInfo): void {
  Object.assign(peer, { isIgnored: true, position: undefined, deviceMetrics: undefined });
  if (peer.user && !draft.has("ignoredKeepsKey")) peer.user = { ...peer.user, publicKey: new Uint8Array() };
}

/** `add_contact`: creates or overwrites the entry, and saves it even inside a transaction. */
export function addContact(draft: Draft, { nodeNum, user, shouldIgnore, manuallyVerified }: SharedContact): void {
  if (!draft.has("contacts")) return;
  const known = draft.ram.peers.find(({ num }) => num === nodeNum);
  const peer = known ?? create(NodeInfoSchema, { num: nodeNum });
  if (!known) draft.ram.peers.push(peer);
  if (!user) return;
  if (peer.isKeyManuallyVerified && !manuallyVerified && !sameValue(user.publicKey, peer.user?.publicKey)) return;

  peer.user = {
    ...user,
    id: formatNodeId(nodeNum),
    macaddr: user.macaddr.length > 0 ? user.macaddr : new Uint8Array(6),
  };
  if (shouldIgnore) {
    ignorePeer(draft, peer);
    peer.isFavorite = false;
  } else {
    peer.isFavorite ||= draft.ram.config.device.role !== Role.CLIENT_BASE;
    peer.isKeyManuallyVerified ||= manuallyVerified;
  }
  draft.store(NODE_DATABASE);
}

/** `set_fixed_position`, or with no position `remove_fixed_position`. Both move the flag in the position section. */
export function writeFixedPosition(draft: Draft, position?: Position): void {
  const { latitudeI, longitudeI, altitude, time, locationSource } = position ?? create(PositionSchema);
  // The node database has no way to say "absent", so a zero reads back as that.
  draft.ram.location = create(PositionSchema, {
    latitudeI: latitudeI || undefined,
    longitudeI: longitudeI || undefined,
    altitude: altitude || undefined,
    time,
    locationSource,
  });
  draft.force(draft.ram.config.position, { fixedPosition: position !== undefined }, "with the location");
  saveChanges(draft, ["config", ...NODE_DATABASE], false);
}

/** `nodedb_reset`. Favourites stayed in the recordings whichever way the request's flag was set. */
export function resetNodes(draft: Draft): void {
  draft.ram.peers = draft.ram.peers.filter((peer) => peer.isFavorite);
  if (!draft.ram.config.position.fixedPosition) draft.ram.location = create(PositionSchema);
  draft.store(["owner", ...NODE_DATABASE]);
}
