// After the flash: find the radio again, and give it back what it has lost.
import type { Context } from "../../apply/context.ts";
import { decodeValues } from "../../apply/snapshot.ts";
import { tryOnLenientRadio } from "../../firmware/keepable.ts";
import type { Live } from "../../firmware/live.ts";
import { formatNodeId } from "../../firmware/node-id.ts";
import { IS_MANAGED, PRIVATE_KEY } from "../../firmware/paths.ts";
import type { Desired } from "../../firmware/values.ts";
import type { NodeSpec } from "../../manifest/fleet.ts";
import { describeMismatch, hasFailures } from "../../plan/report.ts";
import { untilReachable } from "../../radio/connect.ts";
import { FleetError, hasCode } from "../../support/errors.ts";
import { listNames } from "../../support/text.ts";
import type { Bench } from "../bench.ts";
import { converge } from "../converge.ts";
import { portInSocket, portOf } from "../usb/ports.ts";
import { type Found, withRadioAt } from "./prepare.ts";
import { type FlashRecord, isSameBoard, REGION } from "./record.ts";

/** A first boot formats the file system. */
const BOOT_MS = 120_000;
/** These would shut out the apply that follows. */
const SHUTS_THE_CABLE = [IS_MANAGED, "config.security.serial_enabled"];

/** Waits for the flashed board to answer, under whichever name its port has now. */
export async function awaitRadio(
  bench: Bench,
  context: Context,
  node: NodeSpec,
  found: Found,
  record?: FlashRecord,
): Promise<{ port: string; live: Live }> {
  const usb = found.usb ?? record?.usb;
  const attempt = async (): Promise<{ port: string; live: Live }> => {
    const port = usb ? (await portInSocket(usb))?.path : await portOf(bench, node);
    if (port === undefined) throw new FleetError("unreachable", "Its port has not come back.");
    return { port, live: await withRadioAt(context, node, { port }, (access) => access.read(new Map())) };
  };
  const back = await untilReachable(bench, BOOT_MS, attempt).catch((error) => {
    if (!hasCode(error, "unreachable", "timeout", "link-lost")) throw error;
    throw new FleetError("not-verified", `The radio does not answer. Press its reset button. ${error.message}`);
  });
  if (!record || isSameBoard(record, back.live)) return back;
  throw new FleetError(
    "wrong-radio",
    `The radio that answers is ${formatNodeId(back.live.build.nodeNumber)}, not ${record.id}.`,
  );
}

/** Writes the saved settings back, and verifies them. If the new firmware will not have those, at least the key. Gives notes. */
export async function restore(context: Context, node: NodeSpec, live: Live, record: FlashRecord): Promise<string[]> {
  const saved = decodeValues(record.values);
  const { faults } = tryOnLenientRadio(saved, live.build.version);
  const notes = [
    ...(faults.size > 0 ? [`The new firmware does not keep the old ${listNames([...faults.keys()])}.`] : []),
    ...(saved.get(IS_MANAGED) ? ["It was managed. It is so again only if its manifest declares is_managed."] : []),
  ];
  const write = async (isWanted: (path: string) => boolean): Promise<string | undefined> => {
    const values: Desired = new Map([...saved].filter(([path]) => isWanted(path)));
    const declared = new Map([...values].map(([path, value]) => [path, { value, origin: node.origin }]));
    // Going back to what it had cuts nobody off, whatever the guards make of the step from factory settings.
    const report = await converge(context, [{ ...node, values: declared }], { allowLockout: true, isRollback: true });
    const complaints = report.nodes.flatMap(({ errors, mismatches }) => [
      ...errors,
      ...mismatches.map(describeMismatch),
    ]);
    return hasFailures(report) ? complaints.join(" ") : undefined;
  };
  const complaint = await write((path) => !faults.has(path) && !SHUTS_THE_CABLE.includes(path));
  if (complaint === undefined) return notes;
  const failure = await write((path) => path === PRIVATE_KEY || path === REGION);
  if (failure !== undefined) throw new FleetError("not-verified", `Its key could not be restored. ${failure}`);
  return [
    `Only the key and the region were restored for certain. The rest is in snapshot ${record.snapshot}. ${complaint}`,
  ];
}
