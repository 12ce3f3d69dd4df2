// The little of the protobufs that a link must know to stay alive and to tell radios apart.
import { BinaryReader, BinaryWriter, WireType } from "@bufbuild/protobuf/wire";

const TO_RADIO = { wantConfigId: 3, disconnect: 4, heartbeat: 7 };
const FROM_RADIO = { myInfo: 3, configCompleteId: 7 };
const MY_NODE_NUMBER = 1;
const NONCE_WITHOUT_PEERS = 69_420;

/** Its nonce is 0: with 1, the radio would broadcast its NodeInfo. */
export const HEARTBEAT = new BinaryWriter().tag(TO_RADIO.heartbeat, WireType.LengthDelimited).uint32(0).finish();
export const GOODBYE = new BinaryWriter().tag(TO_RADIO.disconnect, WireType.Varint).bool(true).finish();
export const WANT_CONFIG = new BinaryWriter()
  .tag(TO_RADIO.wantConfigId, WireType.Varint)
  .uint32(NONCE_WITHOUT_PEERS)
  .finish();

/** A message's fields by number, each as it is encoded. Nothing if the bytes are not a protobuf. */
function fieldsOf(message: Uint8Array): Map<number, BinaryReader> | undefined {
  const reader = new BinaryReader(message);
  const fields = new Map<number, BinaryReader>();
  try {
    while (reader.pos < reader.len) {
      const [number, type] = reader.tag();
      if (type === WireType.StartGroup) return undefined;
      fields.set(number, new BinaryReader(reader.skip(type)));
    }
    return fields;
  } catch {
    return undefined;
  }
}

export function isProtobuf(message: Uint8Array): boolean {
  return fieldsOf(message) !== undefined;
}

/** The radio's number, if this is the first frame of a handshake. */
export function nodeNumberIn(fromRadio: Uint8Array): number | undefined {
  try {
    const myInfo = fieldsOf(fromRadio)?.get(FROM_RADIO.myInfo)?.bytes();
    return myInfo && fieldsOf(myInfo)?.get(MY_NODE_NUMBER)?.uint32();
  } catch {
    return undefined;
  }
}

export function endsHandshake(fromRadio: Uint8Array): boolean {
  return fieldsOf(fromRadio)?.has(FROM_RADIO.configCompleteId) ?? false;
}

/** `!a1b2c3d4`. */
export function idOf(nodeNumber: number): string {
  return `!${nodeNumber.toString(16).padStart(8, "0")}`;
}
