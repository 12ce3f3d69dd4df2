// The protobuf package's declarations export namespaces that they never declare, so every type in it is silently
// `any`. This writes a copy with the namespaces added, where tsconfig.json looks for it.
import { join } from "node:path";
import * as protobufs from "@meshtastic/protobufs";
import { readProtobufDeclarations } from "./protobuf-declarations.ts";

const source = readProtobufDeclarations().replace(/^import \{ t as __exportAll.*\n/, "");
const namespaces = [...source.matchAll(/(\w+_d_exports) as (\w+)/g)].map(([, namespace, exported = ""]) => {
  const values = Object.keys(Reflect.get(protobufs, exported));
  const names = new Set([...values, ...values.map((name) => name.replace(/Schema$/, ""))]);
  return `declare namespace ${namespace} { export { ${[...names].join(", ")} }; }`;
});
await Bun.write(
  join(import.meta.dir, "../node_modules/.cache/meshtastic-protobufs.d.ts"),
  [source, ...namespaces].join("\n"),
);
