import type { DescField, DescMessage } from "@bufbuild/protobuf";
import { readProtobufDeclarations } from "../protobuf-declarations.ts";

const MESSAGE = /^type \w+ = Message<"([\w.]+)"> & \{\n([\s\S]*?)^\};/gm;
const FIELD = /\/\*\*((?:(?!\*\/)[\s\S])*?)@generated from field: [^=\n]* (\w+) = \d+/g;

// The descriptors in the package carry no comments, but its type declarations do.
const comments = new Map(
  [...readProtobufDeclarations().matchAll(MESSAGE)].flatMap(([, message, body = ""]) =>
    [...body.matchAll(FIELD)].map(([, comment = "", field]): [string, string] => [
      `${message}.${field}`,
      comment
        .replace(/^\s*\*\s*(Description: )?/gm, "")
        .replace(/\s+/g, " ")
        .trim(),
    ]),
  ),
);

/** What the protobufs say of a field. */
export function describeField({ parent, name }: { parent: DescMessage; name: DescField["name"] }): string | undefined {
  const comment = comments.get(`${parent.typeName}.${name}`);
  return comment && !comment.startsWith("TODO") ? comment : undefined;
}
