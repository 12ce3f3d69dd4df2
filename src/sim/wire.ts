// Packets as protobufs, for a client or an MQTT broker. Only here does symbolic encryption become bytes.
import { createCipheriv, createHash } from "node:crypto";
import { create, toBinary } from "@bufbuild/protobuf";
import { tryDecode } from "../firmware/decode.ts";
import { DataSchema, type MeshPacket, MeshPacketSchema } from "../firmware/protobufs.ts";
import type { ChannelLock, Content, Data, Heard } from "./packets.ts";
import type { Router } from "./router.ts";

type Header = Pick<Content, "from" | "id">;

const PKI_BYTES = 12;
const REMEMBERED_PKI_PACKETS = 256;

/** The runtime has no AES-CCM. A PKI packet leaves as filler of the right size, and is known by that if it comes back. */
const pkiPackets = new Map<string, Content>();

export function showToClient({ radio, time }: Router, heard: Heard): void {
  const rxTime = time.seconds();
  radio.port.sendPacket(heard.packet.content.data.portnum, () => wirePacket(heard, rxTime));
}

/** A packet as the radio that heard it hands it on: in clear, if it had the key. */
export function wirePacket({ packet, signal, channel }: Heard, rxTime: number): MeshPacket {
  const { content, ...header } = packet;
  const { from, to, id, data, lock } = content;
  const isPki = lock.key === undefined;
  return create(MeshPacketSchema, {
    ...header,
    from,
    to,
    id,
    rxTime,
    rxSnr: signal.snr,
    rxRssi: signal.rssi,
    transportMechanism: signal.transport,
    channel: channel ?? lock.hash,
    ...(isPki && channel !== undefined && { pkiEncrypted: true, publicKey: lock.senderKey }),
    payloadVariant:
      channel === undefined ? { case: "encrypted", value: encrypt(content) } : { case: "decoded", value: data },
  });
}

function encrypt(content: Content): Uint8Array {
  const { from, id, lock } = content;
  const clear = toBinary(DataSchema, create(DataSchema, content.data));
  if (lock.key !== undefined) return applyKey(lock, content, clear);
  const hash = createHash("shake256", { outputLength: clear.length + PKI_BYTES });
  const filler = hash.update(`${from} ${id}`).update(lock.receiverKey).digest();
  pkiPackets.set(filler.toString("hex"), content);
  if (pkiPackets.size > REMEMBERED_PKI_PACKETS) pkiPackets.delete(pkiPackets.keys().next().value ?? "");
  return filler;
}

/** What a channel's key makes of encrypted bytes, if that is a packet. */
export function decrypt(lock: ChannelLock, header: Header, bytes: Uint8Array): Data | undefined {
  const data = tryDecode(DataSchema, applyKey(lock, header, bytes));
  return data?.portnum ? data : undefined;
}

/** The PKI packet of a virtual radio that these bytes stand for. */
export function pkiPacketOf(bytes: Uint8Array): Content | undefined {
  return pkiPackets.get(Buffer.from(bytes).toString("hex"));
}

/** AES-CTR with the packet's id and sender as its nonce, which encrypts and decrypts alike. */
function applyKey({ key }: ChannelLock, { from, id }: Header, bytes: Uint8Array): Uint8Array {
  if (key === "") return bytes;
  const nonce = Buffer.alloc(16);
  nonce.writeUInt32LE(id, 0);
  nonce.writeUInt32LE(from, 8);
  return createCipheriv(`aes-${key.length * 4}-ctr`, Buffer.from(key, "hex"), nonce).update(bytes);
}
