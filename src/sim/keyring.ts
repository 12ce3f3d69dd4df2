import { MAX_PACKET_BYTES } from "../firmware/airtime.ts";
import { padKey } from "../firmware/channel-keys.ts";
import { derivePublicKey, KEY_BYTES } from "../firmware/identity.ts";
import { modemOf } from "../firmware/modem.ts";
import { BROADCAST } from "../firmware/node-id.ts";
import { type Channel, ChannelRole, PortNum, RebroadcastMode, RoutingError } from "../firmware/protobufs.ts";
import type { Settings } from "../firmware/settings.ts";
import { primaryOf } from "../firmware/tuning.ts";
import { sameValue } from "../firmware/values.ts";
import { has, type Version } from "../firmware/version.ts";
import { peerOf } from "./node-db.ts";
import { bytesOnAir, type ChannelLock, type Content, type Outgoing } from "./packets.ts";
import type { VirtualRadio } from "./virtual-radio.ts";

/** A radio's channels as the air sees them. A disabled slot has no lock. */
export interface Keyring {
  locks: ((ChannelLock & { name: string }) | undefined)[];
  primary: number;
}

const DEFAULT_KEY = Buffer.from("d4f1bb3a20290759f0bcffabcf4e6901", "hex");
const NEVER_PKI = [PortNum.TRACEROUTE_APP, PortNum.NODEINFO_APP, PortNum.ROUTING_APP, PortNum.POSITION_APP];

export function keyringOf(settings: Settings, version: Version): Keyring {
  const primary = primaryOf(settings);
  const keyOf = (channel: Channel | undefined): Uint8Array => {
    const psk = channel?.settings?.psk ?? new Uint8Array();
    if (psk.length === 0 && channel?.role === ChannelRole.SECONDARY && channel !== primary) return keyOf(primary);
    if (psk.length !== 1) return padKey(psk);
    return psk[0] ? Uint8Array.of(...DEFAULT_KEY.subarray(0, -1), psk[0]) : new Uint8Array();
  };
  const locks = settings.channels.map((channel) => {
    if (channel.role === ChannelRole.DISABLED || !channel.settings) return undefined;
    const name = channel.settings.name || modemOf(settings.config.lora, version).name;
    const key = Buffer.from(keyOf(channel));
    const hash = Buffer.concat([Buffer.from(name), key]).reduce((sum, byte) => sum ^ byte, 0);
    return { name, hash, key: key.toString("hex") };
  });
  return { locks, primary: primary?.index ?? 0 };
}

/** The public key that belongs to the private key which the radio uses now. */
export function ownKeyOf({ device }: VirtualRadio): Uint8Array | undefined {
  const { privateKey } = device.ram.config.security;
  return privateKey.length === KEY_BYTES ? derivePublicKey(privateKey) : undefined;
}

/** How the radio would encrypt a packet, or why it cannot. */
export function lockFor(radio: VirtualRadio, packet: Outgoing): Content["lock"] | RoutingError {
  const { to, data, insistsOnPki, publicKey } = packet;
  const { ram, build } = radio.device;
  if (bytesOnAir(data, false) > MAX_PACKET_BYTES) return RoutingError.TOO_LARGE;

  const channelLock = radio.tuner.keyring.locks[packet.channel];
  const mayUsePki = to !== BROADCAST && !ram.owner.isLicensed && !NEVER_PKI.includes(data.portnum);
  const senderKey = mayUsePki && (insistsOnPki || !/^(serial|gpio)$/i.test(channelLock?.name ?? "")) && ownKeyOf(radio);
  if (senderKey) {
    const receiverKey = peerOf(radio, to)?.user?.publicKey;
    const isKnown = receiverKey?.length === KEY_BYTES;
    if (isKnown || has(build.version, "unknownKeyRefused")) {
      if (bytesOnAir(data, true) > MAX_PACKET_BYTES) return RoutingError.TOO_LARGE;
      if (!isKnown) return RoutingError.PKI_SEND_FAIL_PUBLIC_KEY;
      if (insistsOnPki && publicKey?.some(Boolean) && !sameValue(publicKey, receiverKey))
        return RoutingError.PKI_FAILED;
      return { hash: 0, key: undefined, senderKey, receiverKey };
    }
  }
  return insistsOnPki ? RoutingError.PKI_FAILED : (channelLock ?? RoutingError.NO_CHANNEL);
}

/** The slot with which the radio decrypts a packet (0 for PKI), or nothing when it cannot. */
export function unlock(radio: VirtualRadio, { from, to, lock, data }: Content): number | undefined {
  const { ram, build, listedOwner } = radio.device;
  const isForUs = to === build.nodeNumber;
  if (lock.key === undefined && !isForUs) return undefined;
  if (ram.config.device.rebroadcastMode === RebroadcastMode.KNOWN_ONLY && !peerOf(radio, from)?.user) return undefined;
  if (lock.key === undefined) {
    // The firmware looks for its own key in its node entry, which has it only from the next boot on.
    const fits = listedOwner.publicKey.length > 0 && sameValue(lock.receiverKey, ownKeyOf(radio));
    return fits && sameValue(lock.senderKey, peerOf(radio, from)?.user?.publicKey) ? 0 : undefined;
  }
  const isDirectText = isForUs && data.portnum === PortNum.TEXT_MESSAGE_APP;
  if (isDirectText && !ram.owner.isLicensed && has(build.version, "directTextsNeedPki")) return undefined;
  const slot = radio.tuner.keyring.locks.findIndex((own) => own?.hash === lock.hash && own.key === lock.key);
  return slot < 0 ? undefined : slot;
}
