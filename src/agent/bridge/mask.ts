import { type DescField, fromBinary, toBinary } from "@bufbuild/protobuf";
import { type ReflectMessage, reflect } from "@bufbuild/protobuf/reflect";
import { isPublicKnowledge } from "../../firmware/channel-keys.ts";
import { FIELDS } from "../../firmware/fields.ts";
import { AdminMessageSchema, FromRadioSchema, PortNum } from "../../firmware/protobufs.ts";
import { MASKED_SECRET } from "../../firmware/write-secrets.ts";
import type { Frame } from "../../radio/session.ts";
import { dataOf, type Parcel, parcelOf } from "../hub/parcel.ts";

const SECRETS = new Set([
  ...FIELDS.flatMap(({ secret, desc }) => (secret ? desc.name : [])),
  "pin_code",
  "session_passkey",
]);
/** What is newer than our protobufs may be a key too. */
const KNOWN_ONLY = { readUnknownFields: false };

/** Anything that is not listed is kept back, such as the radio's log, its files and its MQTT traffic. */
const SHOWN: Partial<Record<NonNullable<Frame["case"]>, "whole" | "masked">> = {
  packet: "whole",
  myInfo: "whole",
  nodeInfo: "whole",
  metadata: "whole",
  fileInfo: "whole",
  configCompleteId: "whole",
  rebooted: "whole",
  queueStatus: "whole",
  clientNotification: "whole",
  channel: "masked",
  config: "masked",
  moduleConfig: "masked",
  deviceuiConfig: "masked",
};

/** A frame as a client without admin rights may have it, if at all. */
export function maskFrame({ frame, bytes }: Parcel): Uint8Array | undefined {
  const data = frame.case === "packet" ? dataOf(frame.value) : undefined;
  try {
    if (frame.case === "packet" && data?.portnum === PortNum.ADMIN_APP) {
      const value = { ...data, payload: masked(AdminMessageSchema, data.payload) };
      return parcelOf({ case: "packet", value: { ...frame.value, payloadVariant: { case: "decoded", value } } }).bytes;
    }
  } catch {
    return undefined;
  }
  const way = frame.case && SHOWN[frame.case];
  return way && (way === "whole" ? bytes : masked(FromRadioSchema, bytes));
}

function masked(schema: typeof AdminMessageSchema | typeof FromRadioSchema, bytes: Uint8Array): Uint8Array {
  const message = fromBinary(schema, bytes, KNOWN_ONLY);
  maskFields(reflect(schema, message));
  return toBinary(schema, message);
}

function maskFields(message: ReflectMessage): void {
  for (const field of message.fields.filter((field) => message.isSet(field))) {
    if (field.fieldKind === "message") maskFields(message.get(field));
    else if (SECRETS.has(field.name)) maskField(message, field);
  }
}

function maskField(message: ReflectMessage, field: DescField): void {
  const value = message.get(field);
  if (typeof value === "string") message.set(field, MASKED_SECRET);
  else if (field.name !== "psk" || !(value instanceof Uint8Array)) message.clear(field);
  // Zeros, since apps show a channel with no key as one that anybody can read.
  else if (!isPublicKnowledge(value)) message.set(field, new Uint8Array(value.length));
}
