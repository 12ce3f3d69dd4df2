// How radios introduce themselves, which is also how they come by each other's public keys.
import { toBinary } from "@bufbuild/protobuf";
import { tryDecode } from "../firmware/decode.ts";
import { BROADCAST } from "../firmware/node-id.ts";
import { PortNum, Role, type User, UserSchema } from "../firmware/protobufs.ts";
import type { Handling } from "./modules.ts";
import { learnUser, savePeers } from "./node-db.ts";
import type { Data, Heard } from "./packets.ts";
import { isBackbone } from "./relaying.ts";
import type { Router } from "./router.ts";
import type { VirtualRadio } from "./virtual-radio.ts";
import { showToClient } from "./wire.ts";

const MINUTE = 60_000;
/** A radio sends its NodeInfo no more often than this, across restarts too. */
const GAP_MS = { usual: 10 * MINUTE, urgent: MINUTE };
const REPLY_GAP_MS = 12 * 60 * MINUTE;
const BUSY_PERCENT = { polite: 25, most: 40 };

/** Every radio in a mesh decodes the same bytes. */
const decoded = new WeakMap<Uint8Array, User | undefined>();

export function nodeInfoData({ device }: VirtualRadio): Data {
  const { owner } = device.ram;
  const user = owner.isLicensed ? { ...owner, publicKey: new Uint8Array() } : owner;
  return { portnum: PortNum.NODEINFO_APP, payload: toBinary(UserSchema, user) };
}

function nodeInfoIfDue({ radio, channelUse }: Router, gapMs = GAP_MS.usual): Data | undefined {
  const now = radio.clock.now();
  if (now - radio.announcedAt < gapMs || channelUse.percent() >= BUSY_PERCENT.most) return undefined;
  radio.announcedAt = now;
  return nodeInfoData(radio);
}

/** Broadcasts the radio's NodeInfo, unless it has sent one lately. */
export function announce(router: Router, { isUrgent = false } = {}): void {
  const data = nodeInfoIfDue(router, isUrgent ? GAP_MS.urgent : GAP_MS.usual);
  if (data) router.originate({ ...data, wantResponse: isUrgent });
}

/** Answers PKI_UNKNOWN_PUBKEY, so that the next try can be decrypted. */
export function offerKey(router: Router, to: number, channel: number): void {
  const data = router.radio.device.ram.owner.publicKey.length > 0 && nodeInfoIfDue(router, GAP_MS.urgent);
  if (data) router.originate(data, { to, channel });
}

/** Asks a stranger for its name, by giving ours. */
export function greet(router: Router, { packet: { content }, channel }: Heard): void {
  const { role } = router.radio.device.ram.config.device;
  const isTelemetryReply = content.data.portnum === PortNum.TELEMETRY_APP && content.data.requestId;
  if (isTelemetryReply || isBackbone(role) || router.channelUse.percent() >= BUSY_PERCENT.polite) return;
  const data = router.radio.station.air.chatter !== "none" && nodeInfoIfDue(router);
  const wantResponse = role !== Role.TRACKER && role !== Role.SENSOR;
  if (data) router.originate({ ...data, wantResponse }, { to: content.from, channel });
}

/** A NodeInfo is taken in by every radio that can read it, whoever it is for. */
export function hearNodeInfo(router: Router, heard: Heard): Handling {
  const { radio, nodeInfoAskedAt } = router;
  const { from, to, data } = heard.packet.content;
  if (!decoded.has(data.payload)) decoded.set(data.payload, tryDecode(UserSchema, data.payload));
  const user = decoded.get(data.payload);
  if (!user || user.isLicensed !== radio.device.ram.owner.isLicensed) return { isDiscarded: true, isSilent: true };

  const now = radio.clock.now();
  const isForOthers = to !== BROADCAST && to !== radio.nodeNumber;
  if (learnUser(radio, from, user, heard.channel ?? 0)) {
    if (isForOthers) showToClient(router, heard);
    if (now - router.peersSavedAt >= MINUTE) {
      savePeers(radio);
      router.peersSavedAt = now;
    }
  }
  if (!data.wantResponse) return {};
  const askedLately = now - (nodeInfoAskedAt.get(from) ?? Number.NEGATIVE_INFINITY) < REPLY_GAP_MS;
  nodeInfoAskedAt.set(from, now);
  return { reply: askedLately || isForOthers ? undefined : nodeInfoIfDue(router), isSilent: true };
}
