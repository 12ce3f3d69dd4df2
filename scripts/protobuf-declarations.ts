import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** The text of the protobuf package's type declarations, whose `types` entry names a file that is not there. */
export function readProtobufDeclarations(): string {
  const folder = dirname(Bun.resolveSync("@meshtastic/protobufs", import.meta.dir));
  const [name] = new Bun.Glob("mod*.d.ts").scanSync(folder);
  if (!name) throw new Error(`No type declarations in ${folder}.`);
  return readFileSync(join(folder, name), "utf8");
}
