// The little of the protobufs that a link must know to stay alive and to tell radios apart.
import { BinaryReader, BinaryWriter, WireType } from "@bufbuild/protobuf/wire";

const TO_RADIO = { wantConfigId: 3, disconnect: 4, heartbeat: 7, unused: 2047 };
const FROM_RADIO = { myInfo: 3, configCompleteId: 7, rebooted: 8 };
const LOG_RECORD = { message: 1, source: 3 };
const MY_NODE_NUMBER = 1;
const NONCE_WITHOUT_PEERS = 69_420;

/** Its nonce is 0: with 1, the radio would broadcast its NodeInfo. */
export const HEARTBEAT = new BinaryWriter().tag(TO_RADIO.heartbeat, WireType.LengthDelimited).uint32(0).finish();
export const GOODBYE = new BinaryWriter().tag(TO_RADIO.disconnect, WireType.Varint).bool(true).finish();
/** A message that the radio reads and ignores. */
export const NOTHING = new BinaryWriter().tag(TO_RADIO.unused, WireType.Varint).uint32(0).finish();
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

/** One field's value, or nothing if it is absent or of another type. */
function fieldIn<T>(message: Uint8Array, number: number, read: (field: BinaryReader) => T): T | undefined {
  const field = fieldsOf(message)?.get(number);
  try {
    return field && read(field);
  } catch {
    return undefined;
  }
}

/** The radio's number, if this is the first frame of a handshake. */
export function nodeNumberIn(fromRadio: Uint8Array): number | undefined {
  return fieldIn(fromRadio, FROM_RADIO.myInfo, (info) => fieldIn(info.bytes(), MY_NODE_NUMBER, (own) => own.uint32()));
}

/** A LogRecord as the firmware would print it. */
export function logLineIn(record: Uint8Array): string {
  const [message = "", source] = [LOG_RECORD.message, LOG_RECORD.source].map((number) =>
    fieldIn(record, number, (text) => text.string()),
  );
  return `${source ? `[${source}] ` : ""}${message}\n`;
}

export function endsHandshake(fromRadio: Uint8Array): boolean {
  return fieldsOf(fromRadio)?.has(FROM_RADIO.configCompleteId) ?? false;
}

/** Whether this is what a board says on its serial port as it starts. */
export function tellsOfStart(fromRadio: Uint8Array): boolean {
  return fieldsOf(fromRadio)?.has(FROM_RADIO.rebooted) ?? false;
}

/** `!a1b2c3d4`. */
export function idOf(nodeNumber: number): string {
  return `!${nodeNumber.toString(16).padStart(8, "0")}`;
}

/** The number in `!a1b2c3d4`. */
export function numberIn(id: string): number | undefined {
  return /^![\da-f]{8}$/i.test(id) ? Number.parseInt(id.slice(1), 16) : undefined;
}
