import { throughAgents } from "../agent/control/through-agent.ts";
import { type Context, createContext, DEFAULT_PARALLEL } from "../apply/context.ts";
import type { Fleet, NodeSpec } from "../manifest/fleet.ts";
import { loadFleet } from "../manifest/load.ts";
import { formatProblem, type Problem } from "../manifest/problems.ts";
import { secretReader } from "../manifest/secrets.ts";
import { selectNodes } from "../manifest/select.ts";
import { parseAddress } from "../support/address.ts";
import { FleetError } from "../support/errors.ts";
import type { FlagValues } from "./command.ts";
import type { CONNECT_FLAGS, FLEET_FLAGS } from "./flags.ts";
import type { Io } from "./io.ts";
import { createProgress, type Progress } from "./progress.ts";

/** A fleet as a command works on it. Clear the progress before printing anything. */
export interface OpenFleet {
  context: Context;
  progress: Progress;
}

/** Loads the manifests, or takes `fleet` in their place, and sends warnings, progress and traces to the terminal. */
export function openFleet(
  flags: FlagValues<typeof FLEET_FLAGS> & { parallel?: number },
  io: Io,
  fleet?: Fleet,
): OpenFleet {
  const progress = createProgress(io);
  const onWarning = (problem: Problem): void => io.err(`${io.paintErr("yellow", formatProblem(problem))}\n`);
  const context = createContext(fleet ?? loadFleet(flags.file, onWarning), {
    stateFolder: flags["state-dir"],
    readSecret: secretReader(flags.file, io.env),
    parallel: flags.parallel ?? DEFAULT_PARALLEL,
    onWarning,
    onProgress: flags.debug ? undefined : progress.update,
    trace: flags.debug
      ? (node, layer, line) => io.err(`${(performance.now() / 1000).toFixed(3)} ${node} ${layer}: ${line}\n`)
      : undefined,
  });
  return { context: throughAgents(context, flags["state-dir"]), progress };
}

/** The nodes that a command line names. `--connect` gives the one named node another address. */
export function chooseNodes(
  fleet: Fleet,
  names: readonly string[],
  flags: FlagValues<typeof CONNECT_FLAGS> & { tag?: string[] },
): NodeSpec[] {
  const nodes = selectNodes(fleet, names, flags.tag);
  if (flags.connect !== undefined && nodes.length !== 1)
    throw new FleetError("usage", "--connect is the address of one radio. Name its node.");
  const address = flags.connect === undefined ? undefined : parseAddress(flags.connect);
  return nodes.map((node) => ({
    ...node,
    address: address ?? node.address,
    allowSelfSigned: node.allowSelfSigned || flags["allow-self-signed"],
  }));
}
