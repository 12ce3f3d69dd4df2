import type { Context } from "../../apply/context.ts";
import { formatNodeId } from "../../firmware/node-id.ts";
import { PRIVATE_KEY } from "../../firmware/paths.ts";
import type { NodeSpec } from "../../manifest/fleet.ts";
import { resolveSecrets } from "../../manifest/resolve.ts";
import { FleetError } from "../../support/errors.ts";
import type { Bench } from "../bench.ts";
import { findMisfits, hardwareOf, insistOnFirmware } from "../image/fit.ts";
import type { Image } from "../image/image.ts";
import { type Found, findBoard, type Owed } from "./prepare.ts";
import { hasLost, isOvertaken, isOwed, isSameBoard, readRecord } from "./record.ts";
import { missingCompanions } from "./write-esp.ts";
import { chooseMethod, type Method } from "./write-image.ts";

const KEY_OWED =
  "An earlier flash lost the radio's key, and it gets that back. To keep its present one, run fleet keys backup first.";

/** What a flash is about to do. */
export interface FlashPlan {
  name: string;
  id: string | null;
  port: string | null;
  board: string | null;
  from: string | null;
  to: string;
  method: Method;
  /** Whether the whole flash is erased first. */
  erases: boolean;
  notes: string[];
}

export interface CheckOptions {
  /** Take an image for another board, or outside the declared range. Never one for another chip. */
  force?: boolean;
  /** Flash a radio that cannot be read first. */
  noBackup?: boolean;
  drive?: string;
}

/** Reads the radio and checks the image against it. It changes nothing. */
export async function checkFlash(
  bench: Bench,
  context: Context,
  node: NodeSpec,
  image: Image,
  { force, noBackup, drive }: CheckOptions,
): Promise<{ plan: FlashPlan; found: Found } & Owed> {
  const to = insistOnFirmware(image);
  const method = chooseMethod(image, bench.env, drive);
  // A secret that is missing must come to light while the radio is still whole.
  await resolveSecrets([node], context.readSecret);
  const record = readRecord(context.state, node.name);
  const earlier = record && !isOvertaken(context.state, node.name, record) ? record : undefined;
  context.onProgress?.(node.name, "reading");
  const found = await findBoard(bench, context, node, earlier).finally(() => context.onProgress?.(node.name));
  const { live } = found;
  const hardware = live ? hardwareOf(live) : earlier?.hardware;
  if (!hardware && !noBackup) {
    const advice = "To flash it without saving its key or checking its board, add --no-backup.";
    throw new FleetError("unreachable", `${node.name} cannot be read. ${found.silence}\n${advice}`);
  }
  const misfits = findMisfits(image, node, hardware);
  if (misfits.length > 0 && !force)
    throw new FleetError("refused", `${misfits.join(" ")} Nothing was written. If you mean it, add --force.`);
  const isResumed = earlier && (!live || isOwed(earlier, live));
  const wantsKey = record && !earlier && live && !node.values.has(PRIVATE_KEY) && isSameBoard(record, live);
  const keyFrom = wantsKey && hasLost(record, live, [PRIVATE_KEY]) ? record : undefined;
  const notes = [
    ...misfits.map((misfit) => `Forced: ${misfit}`),
    ...(isResumed ? [`This finishes an earlier flash. The radio gets snapshot ${earlier.snapshot} back.`] : []),
    ...(keyFrom ? [KEY_OWED] : []),
    ...(hardware ? [] : ["The radio could not be read: nothing is saved, and only the chip is checked."]),
    ...missingCompanions(image),
  ];
  const plan: FlashPlan = {
    name: node.name,
    id: live ? formatNodeId(live.build.nodeNumber) : (earlier?.id ?? null),
    port: found.port ?? null,
    board: image.board ?? (hardware?.board || null),
    from: live?.metadata.firmwareVersion ?? earlier?.firmware ?? null,
    to,
    method,
    erases: image.format === "factory",
    notes,
  };
  return { plan, found, earlier, keyFrom };
}
