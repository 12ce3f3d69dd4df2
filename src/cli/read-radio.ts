import { withAccess } from "../apply/accesses.ts";
import type { Live } from "../firmware/live.ts";
import type { Fleet, NodeSpec } from "../manifest/fleet.ts";
import type { FlagValues } from "./command.ts";
import type { FLEET_FLAGS } from "./flags.ts";
import type { Io } from "./io.ts";
import { openFleet } from "./open-fleet.ts";

/** A node that the manifests do not have yet. */
export function strangerNode(name: string, way: Partial<NodeSpec>): NodeSpec {
  const origin = { file: "", line: 0, column: 0 };
  return { name, origin, origins: {}, allowSelfSigned: false, profiles: [], tags: [], values: new Map(), ...way };
}

/** All that a radio can give, by cable or over the air. The link is closed again. */
export function readRadio(fleet: Fleet, node: NodeSpec, flags: FlagValues<typeof FLEET_FLAGS>, io: Io): Promise<Live> {
  const { context, progress } = openFleet(flags, io, fleet);
  progress.update(node.name, "reading");
  return withAccess(context, node, (access) => access.read("everything")).finally(progress.clear);
}
