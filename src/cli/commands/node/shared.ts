import type { Context } from "../../../apply/context.ts";
import type { NodeSpec } from "../../../manifest/fleet.ts";
import { chooseRadio, fleetOrEmpty } from "../../../operate/subject.ts";
import type { FlagValues } from "../../command.ts";
import { CONNECT_FLAGS, FLEET_FLAGS, FORMAT_FLAG } from "../../flags.ts";
import type { Io } from "../../io.ts";
import { type OpenFleet, openFleet } from "../../open-fleet.ts";

export const NODE_FLAGS = { ...CONNECT_FLAGS, ...FORMAT_FLAG, ...FLEET_FLAGS };

type NodeFlags = FlagValues<typeof NODE_FLAGS>;

/** The manifests, which an address does without. Their warnings are for validate and plan. */
export function openForRadio(flags: NodeFlags, io: Io): OpenFleet {
  return openFleet(flags, io, fleetOrEmpty(flags.file));
}

/** Runs `work` on the radio that the command line names, and takes the progress off the screen. */
export async function onRadio<T>(
  { context, progress }: OpenFleet,
  node: string | undefined,
  flags: NodeFlags,
  work: (context: Context, node: NodeSpec) => Promise<T>,
): Promise<T> {
  const choice = { node, connect: flags.connect, allowSelfSigned: flags["allow-self-signed"] };
  try {
    return await work(context, await chooseRadio(context, choice));
  } finally {
    progress.clear();
  }
}

/** Tells a leading node from the paths after it. The node may be left out where the radio is clear without it. */
export function splitNode(
  { context: { fleet } }: OpenFleet,
  args: readonly string[],
  { connect }: NodeFlags,
): [node: string | undefined, rest: string[]] {
  const [first = "", ...rest] = args;
  const isNeeded = connect === undefined && fleet.nodes.size > 1 && !/[.=]/.test(first);
  return first !== "" && (isNeeded || fleet.nodes.has(first) || first.startsWith("!"))
    ? [first, rest]
    : [undefined, [...args]];
}
