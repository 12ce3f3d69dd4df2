// What a radio learns from the air. These change the peers in its memory in place; flash has a copy of its own.
import { create } from "@bufbuild/protobuf";
import { KEY_BYTES } from "../firmware/identity.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { type NodeInfo, NodeInfoSchema, type User } from "../firmware/protobufs.ts";
import { sameValue } from "../firmware/values.ts";
import { type Heard, hopsTaken } from "./packets.ts";
import type { VirtualRadio } from "./virtual-radio.ts";

/** A node's entry, with the relay that last led to it. The relay is saved with the entry and never shown to a client. */
export type Peer = NodeInfo & { nextHop?: number };

/** As on an ESP32, the radio's own entry included. */
const CAPACITY = 100;

export function peerOf(radio: VirtualRadio, nodeNumber: number): Peer | undefined {
  const { peers } = radio.device.ram;
  for (let index = 0; index < peers.length; index++) {
    if (peers[index]?.num === nodeNumber) return peers[index];
  }
  return undefined;
}

/** The node's entry, new if need be. A full database drops the node heard longest ago, one without a key first. */
export function ensurePeer(radio: VirtualRadio, nodeNumber: number): Peer {
  const known = peerOf(radio, nodeNumber);
  if (known) return known;
  const { peers } = radio.device.ram;
  if (peers.length >= CAPACITY - 1) {
    const keyed = ({ user }: Peer): number => (user?.publicKey.length ? 1 : 0);
    const [oldest] = peers
      .filter((peer) => !peer.isFavorite && !peer.isIgnored && !peer.isKeyManuallyVerified)
      .sort((a, b) => keyed(a) - keyed(b) || a.lastHeard - b.lastHeard);
    if (oldest) peers.splice(peers.indexOf(oldest), 1);
  }
  const peer = create(NodeInfoSchema, { num: nodeNumber });
  peers.push(peer);
  return peer;
}

/** Records when and how well the sender of a decrypted packet was heard. */
export function noteHeard(radio: VirtualRadio, { packet, signal }: Heard): Peer {
  const peer = ensurePeer(radio, packet.content.from);
  peer.lastHeard = radio.router.time.seconds() || peer.lastHeard;
  peer.snr = signal.snr || peer.snr;
  peer.viaMqtt = packet.viaMqtt;
  peer.hopsAway = hopsTaken(packet);
  return peer;
}

/** Takes a node's names and key, and gives whether they were news. A key that is held is never replaced. */
export function learnUser(radio: VirtualRadio, nodeNumber: number, user: User, channel: number): boolean {
  const peer = ensurePeer(radio, nodeNumber);
  const held = peer.user?.publicKey;
  if (user.publicKey.length === KEY_BYTES && sameValue(user.publicKey, radio.device.ram.owner.publicKey)) return false;
  if (held?.length === KEY_BYTES && !sameValue(held, user.publicKey)) return false;
  const id = formatNodeId(nodeNumber);
  const learned = user.id === id ? user : { ...user, id };
  const isNews = peer.channel !== channel || !sameValue(peer.user, learned);
  peer.user = learned;
  peer.channel = channel;
  return isNews;
}

/** Saves the node database alone, even inside a transaction. */
export function savePeers(radio: VirtualRadio): void {
  const { device } = radio;
  device.flash = { ...device.flash, peers: device.ram.peers.map((peer) => ({ ...peer })) };
}
