// Writes schemas/fleet.schema.json from the protobuf descriptors and the firmware's limits.
import { join } from "node:path";
import { buildSchema } from "./schema/manifest.ts";

await Bun.write(join(import.meta.dir, "../schemas/fleet.schema.json"), `${JSON.stringify(buildSchema(), null, 2)}\n`);
