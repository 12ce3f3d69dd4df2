// What a gateway holds about a node that is reached through it.
import { create } from "@bufbuild/protobuf";
import type { Live } from "../firmware/live.ts";
import { type AdminRequest, type NodeInfo, SharedContactSchema } from "../firmware/protobufs.ts";
import { sameValue } from "../firmware/values.ts";
import { has } from "../firmware/version.ts";
import { contactRequest } from "../plan/peers.ts";

export function entryOf(gateway: Live, nodeNumber: number): NodeInfo | undefined {
  return gateway.settings.peers.find(({ num }) => num === nodeNumber);
}

export function takesContacts({ build, settings }: Live): boolean {
  return has(build.version, "contacts") && !settings.config.security.isManaged;
}

/** The requests that give the gateway a node's key, if it lacks it and can be told. */
export function requestsToIntroduce(gateway: Live, nodeNumber: number, publicKey?: Uint8Array): AdminRequest[] {
  const peer = entryOf(gateway, nodeNumber);
  if (!publicKey || !takesContacts(gateway) || sameValue(peer?.user?.publicKey, publicKey)) return [];
  const add = contactRequest(nodeNumber, {
    longName: peer?.user?.longName,
    shortName: peer?.user?.shortName,
    publicKey,
  });
  // A contact does not replace a key that was once verified by hand.
  return peer?.isKeyManuallyVerified ? [{ case: "removeByNodenum", value: nodeNumber }, add] : [add];
}

/**
 * The requests that make the gateway flood its next packet to a node. It names the relay that last led there for as
 * long as it hears that relay repeat, even when the way beyond is gone. Only a new entry is without one.
 */
export function requestsToForgetRoute(gateway: Live, nodeNumber: number, declaredKey?: Uint8Array): AdminRequest[] {
  const peer = entryOf(gateway, nodeNumber);
  const publicKey = declaredKey ?? peer?.user?.publicKey;
  if (!publicKey?.length || !takesContacts(gateway)) return [];
  const manuallyVerified = peer?.isKeyManuallyVerified && sameValue(peer.user?.publicKey, publicKey);
  const contact =
    peer?.user &&
    create(SharedContactSchema, { nodeNum: nodeNumber, user: { ...peer.user, publicKey }, manuallyVerified });
  return [
    { case: "removeByNodenum", value: nodeNumber },
    contact ? { case: "addContact", value: contact } : contactRequest(nodeNumber, { publicKey }),
    ...(peer?.isFavorite ? [{ case: "setFavoriteNode", value: nodeNumber } as const] : []),
    ...(peer?.isMuted ? [{ case: "toggleMutedNode", value: nodeNumber } as const] : []),
  ];
}
