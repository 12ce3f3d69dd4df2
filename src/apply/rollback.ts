import { formatNodeId, parseNodeId } from "../firmware/node-id.ts";
import type { NodeSpec } from "../manifest/fleet.ts";
import { FleetError, failureOf } from "../support/errors.ts";
import type { Context } from "./context.ts";
import type { NodeRun } from "./node-run.ts";
import { readSnapshot, valuesToRestore } from "./snapshot.ts";

/** The node as a snapshot has it, to be planned and applied like any other. */
export function nodeAtSnapshot({ state }: Context, node: NodeSpec, name?: string): NodeSpec {
  const snapshot = readSnapshot(state, node.name, name);
  if (node.nodeNumber !== undefined && formatNodeId(node.nodeNumber) !== snapshot.id) {
    throw new FleetError(
      "wrong-radio",
      `Snapshot ${Number(snapshot.name)} is of the radio ${snapshot.id}, and ${node.name} is now ${formatNodeId(node.nodeNumber)}.`,
    );
  }
  const values = new Map([...valuesToRestore(snapshot)].map(([path, value]) => [path, { value, origin: node.origin }]));
  return { ...node, nodeNumber: parseNodeId(snapshot.id), values };
}

/** Puts a node whose apply failed back as it was. Gives whether that was read back, and says so in its report. */
export async function undoRun({ state }: Context, run: NodeRun): Promise<boolean> {
  const { entry, target } = run;
  if (!entry) return false;
  const { mismatches } = target.report;
  target.remote?.forget();
  const error = await failureOf(() =>
    run.converge(valuesToRestore(readSnapshot(state, target.node.name, entry.snapshot))),
  );
  target.report.mismatches = mismatches;
  const outcome = error
    ? `could not be rolled back. ${error.message}`
    : `was rolled back to snapshot ${Number(entry.snapshot)}, and verified.`;
  target.report.notes.push(`The node ${outcome}`);
  return !error;
}
