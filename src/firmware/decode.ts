import { type DescMessage, fromBinary, type MessageShape } from "@bufbuild/protobuf";

/** A message, or nothing when the bytes are not one: streams have no checksum, and the mesh is untrusted. */
export function tryDecode<Schema extends DescMessage>(
  schema: Schema,
  bytes: Uint8Array,
): MessageShape<Schema> | undefined {
  try {
    return fromBinary(schema, bytes);
  } catch {
    return undefined;
  }
}
