import { CabledAccess } from "../../apply/cabled.ts";
import type { Context } from "../../apply/context.ts";
import { encodeValues, readSnapshot, saveSnapshot, valuesToRestore } from "../../apply/snapshot.ts";
import { isAbsence } from "../../apply/target.ts";
import type { Live } from "../../firmware/live.ts";
import { formatNodeId } from "../../firmware/node-id.ts";
import { PRIVATE_KEY } from "../../firmware/paths.ts";
import type { UsbPort } from "../../link/serial/usb-ports.ts";
import type { NodeSpec } from "../../manifest/fleet.ts";
import { FleetError, hasCode, messageOf } from "../../support/errors.ts";
import type { Bench } from "../bench.ts";
import { hardwareOf } from "../image/fit.ts";
import { parsePort, portInSocket, portOf, usbPortAt } from "../usb/ports.ts";
import { type FlashRecord, isOwed, isSameBoard, macOf } from "./record.ts";

/** The board that is about to be flashed. */
export interface Found {
  /** An RP2040 in its bootloader has none. */
  port?: string;
  usb?: UsbPort;
  live?: Live;
  /** Why there is no `live`. */
  silence?: string;
}

/** What an unfinished flash still owes the radio. */
export interface Owed {
  earlier?: FlashRecord;
  /** Only its key, as the node has been applied since. */
  keyFrom?: FlashRecord;
}

/** Runs `work` with the radio on a port. Without `nodeNumber`, any radio will do. */
export async function withRadioAt<T>(
  context: Context,
  node: NodeSpec,
  { port, nodeNumber }: { port: string; nodeNumber?: number },
  work: (access: CabledAccess) => Promise<T>,
): Promise<T> {
  const access = new CabledAccess(context, { ...node, nodeNumber }, parsePort(port));
  try {
    return await work(access);
  } finally {
    await access.close();
  }
}

/** Finds a node's board and reads all of it. Silence is no error here: it may be blank, or half way through a flash. */
export async function findBoard(bench: Bench, context: Context, node: NodeSpec, record?: FlashRecord): Promise<Found> {
  const found: Found = {};
  try {
    // A bootloader has another name than the radio had, and answers no question about its number.
    const again = record?.usb && node.address?.kind === "serial" ? await portInSocket(record.usb) : undefined;
    const named = await portOf(bench, node).catch((error) => again?.path ?? Promise.reject(error));
    found.usb = (await usbPortAt(named)) ?? again;
    found.port = found.usb?.path ?? named;
    bench.holds.insistOnFree(found.port);
    const at = { port: found.port, nodeNumber: record ? undefined : node.nodeNumber };
    found.live = await withRadioAt(context, node, at, (access) => access.read("everything"));
  } catch (error) {
    const isTooOld = found.port !== undefined && hasCode(error, "unsupported");
    if (!isAbsence(error) && !isTooOld) throw error;
    found.silence = messageOf(error);
  }
  const { live } = found;
  if (record && live && !isSameBoard(record, live) && live.build.nodeNumber !== node.nodeNumber) {
    const ids = `${formatNodeId(live.build.nodeNumber)}, and the unfinished flash of ${node.name} was of ${record.id}`;
    throw new FleetError("wrong-radio", `This radio is ${ids}. If it replaces that one, give the node its id.`);
  }
  return found;
}

/** What the radio is to have again after the flash. A radio that answers is saved in any case. */
export async function saveRadio(
  { state, clock }: Context,
  node: NodeSpec,
  found: Found,
  { earlier, keyFrom }: Owed,
): Promise<FlashRecord | undefined> {
  const { live } = found;
  if (!live) return earlier;
  const snapshot = await saveSnapshot(state, node.name, live, clock.now());
  if (earlier && isOwed(earlier, live)) return { ...earlier, usb: found.usb };
  const values = encodeValues(valuesToRestore(readSnapshot(state, node.name, snapshot)));
  return {
    id: formatNodeId(live.build.nodeNumber),
    mac: macOf(live),
    firmware: live.metadata.firmwareVersion,
    hardware: hardwareOf(live),
    usb: found.usb,
    snapshot: Number(snapshot),
    values: keyFrom ? { ...values, [PRIVATE_KEY]: keyFrom.values[PRIVATE_KEY] } : values,
  };
}
