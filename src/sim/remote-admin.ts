import { type AdminMessage, Role, RoutingError } from "../firmware/protobufs.ts";
import { sameValue } from "../firmware/values.ts";
import { has } from "../firmware/version.ts";
import { decodeAdmin } from "./admin-module.ts";
import { isGetter } from "./getters.ts";
import type { Handling } from "./modules.ts";
import { peerOf } from "./node-db.ts";
import { type Heard, routingData, type Sighting } from "./packets.ts";
import type { Router } from "./router.ts";

/** An admin packet from another radio. A managed radio takes these as any other does. */
export function hearAdmin(router: Router, heard: Heard, sighting: Sighting): Handling {
  const { radio, admin } = router;
  const { from, data, lock } = heard.packet.content;
  // Answers are for the client. They are most of the traffic, so they are not decoded here.
  if (data.requestId) return {};
  const message = decodeAdmin(data.payload);
  if (!message) return { isDiscarded: true };

  const fault = radio.nextFault(message.payloadVariant);
  if (fault === "power-cut") radio.powerCycle();
  if (fault === "hang") radio.hang();
  sighting.isMuted = fault === "drop-request" || fault === "drop-reply";
  if (!router.isRunning || fault === "drop-request") return { isDiscarded: true };

  const objection = objectionTo(router, heard, message);
  const answer = objection ?? admin.carryOut(message, { data, fault, isRemote: true });
  // The only link that this request has used is the one between the sender and its client.
  if (fault === "drop-link")
    radio.station.air.stations.find((other) => other.radio.nodeNumber === from)?.radio.port.drop();
  if (answer === undefined || !data.wantResponse) return {};
  if (objection) return { reply: routingData(objection) };

  // The firmware marks its reply for PKI, which no routing packet may use: so the verdict on a write is never sent.
  const insistsOnPki = lock.key === undefined && has(radio.device.build.version, "remoteWritesUnanswered");
  return { reply: admin.encode(answer), insistsOnPki };
}

function objectionTo(
  { radio, admin }: Router,
  { packet, channel }: Heard,
  message: AdminMessage,
): RoutingError | undefined {
  const { ram, build } = radio.device;
  const { security, device } = ram.config;
  const { from, lock } = packet.content;
  if (ram.channels[channel ?? 0]?.settings?.name.toLowerCase() === "admin") {
    if (!security.adminChannelEnabled) return RoutingError.NOT_AUTHORIZED;
  } else if (lock.key !== undefined) return RoutingError.NOT_AUTHORIZED;
  else if (!security.adminKey.some((key) => sameValue(key, lock.senderKey))) {
    return RoutingError.ADMIN_PUBLIC_KEY_UNAUTHORIZED;
  } else if (device.role !== Role.CLIENT_BASE && has(build.version, "adminBecomesFavourite")) {
    Object.assign(peerOf(radio, from) ?? {}, { isFavorite: true });
  }
  const needsPasskey = !isGetter(message.payloadVariant);
  return needsPasskey && !admin.accepts(message.sessionPasskey) ? RoutingError.ADMIN_BAD_SESSION_KEY : undefined;
}
