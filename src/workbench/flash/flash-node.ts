import { type Context, createContext } from "../../apply/context.ts";
import type { Live } from "../../firmware/live.ts";
import { PRIVATE_KEY } from "../../firmware/paths.ts";
import type { NodeSpec } from "../../manifest/fleet.ts";
import type { Report } from "../../plan/report.ts";
import { FleetError } from "../../support/errors.ts";
import { printable } from "../../support/text.ts";
import type { Bench } from "../bench.ts";
import { converge } from "../converge.ts";
import type { Image } from "../image/image.ts";
import { lockNode } from "../lock.ts";
import { parsePort, portInSocket } from "../usb/ports.ts";
import { type CheckOptions, checkFlash, type FlashPlan } from "./check.ts";
import { type Found, saveRadio } from "./prepare.ts";
import { clearRecord, type FlashRecord, hasLost, writeRecord } from "./record.ts";
import { awaitRadio, restore } from "./recover.ts";
import { writeImage } from "./write-image.ts";

export interface Flashed extends FlashPlan {
  /** From before the flash. */
  snapshot: number | null;
  /** `unknown` when the radio had no key, or could not be read. */
  identity: "kept" | "restored" | "unknown";
  /** Of the manifest, afterwards. */
  apply: Report;
}

export interface FlashOptions extends CheckOptions {
  allowLockout?: boolean;
  /** Is shown the plan, with no link open, and throws to stop it. */
  confirm?(plan: FlashPlan): Promise<void>;
}

/** Checks, saves, flashes, restores what was lost, and applies the manifest. Running it again finishes one that failed. */
export function flashNode(
  bench: Bench,
  context: Context,
  node: NodeSpec,
  image: Image,
  options: FlashOptions = {},
): Promise<Flashed> {
  return whileBorrowed(bench, context, node, (own) => flash(bench, own, node, image, options));
}

/** Checks the image against the radio, and changes nothing. */
export async function planFlash(
  bench: Bench,
  context: Context,
  node: NodeSpec,
  image: Image,
  options: CheckOptions,
): Promise<FlashPlan> {
  const release = lockNode(context.state, node.name);
  const checking = whileBorrowed(bench, context, node, (own) => checkFlash(bench, own, node, image, options));
  return (await checking.finally(release)).plan;
}

/** Runs `work` with the node's port taken from the agent that holds it, and with links to the node that pass that by. */
async function whileBorrowed<T>(
  bench: Bench,
  context: Context,
  node: NodeSpec,
  work: (context: Context) => Promise<T>,
): Promise<T> {
  const { address } = context.fleet.nodes.get(node.name) ?? node;
  const giveBack = address && node.address?.kind === "serial" ? await bench.borrow?.(address.url) : undefined;
  if (!giveBack) return work(context);
  const direct = createContext(context.fleet, { clock: context.clock }).dialer;
  const dialer: Context["dialer"] = (to, other, ...rest) =>
    (other.name === node.name ? direct : context.dialer)(to, other, ...rest);
  return work({ ...context, dialer }).finally(giveBack);
}

async function flash(
  bench: Bench,
  context: Context,
  node: NodeSpec,
  image: Image,
  options: FlashOptions,
): Promise<Flashed> {
  const { state } = context;
  const progress = (text?: string): void => context.onProgress?.(node.name, text);
  const release = lockNode(state, node.name);
  let letGo: (() => void) | undefined;
  try {
    const { plan, found, earlier, keyFrom } = await checkFlash(bench, context, node, image, options);
    if (found.port !== undefined)
      letGo = bench.holds.take(found.port, `the flash of ${node.name}, which is still running`);
    await options.confirm?.(plan);
    const record = await saveRadio(context, node, found, { earlier, keyFrom });
    if (record) writeRecord(state, node.name, record);
    let hasWritten = false;
    const onWrite = (): void => {
      hasWritten = true;
      progress("flashing");
    };
    const replace = async (): Promise<{ port: string; live: Live }> => {
      progress("starting the bootloader");
      await writeImage(bench, context, node, found, image, {
        method: plan.method,
        drive: options.drive,
        mac: record?.mac,
        onWrite,
      });
      progress("waiting for the radio");
      const { port, live } = await awaitRadio(bench, context, node, found, record);
      release();
      const back = { ...node, address: parsePort(port), nodeNumber: live.build.nodeNumber };
      if (record && (plan.erases || hasLost(record, live)))
        plan.notes.push(...(await restore(context, back, live, record)));
      insistOnVersion(live, plan.to);
      return { port, live };
    };
    const { port, live } = await replace().catch(async (error) => {
      // A board that was left in its bootloader cannot be read again, so the next try needs the record too.
      if (!hasWritten && !earlier && !keyFrom && (await isAsFound(found))) clearRecord(state, node.name);
      throw hasWritten && record && error instanceof FleetError ? unfinished(error, node, record) : error;
    });
    clearRecord(state, node.name);
    const apply = await converge(context, [{ ...node, address: parsePort(port) }], {
      allowLockout: options.allowLockout,
    });
    return { ...plan, port, snapshot: record?.snapshot ?? null, identity: fateOfKey(live, record), apply };
  } finally {
    letGo?.();
    release();
    progress();
  }
}

function insistOnVersion({ metadata: { firmwareVersion } }: Live, version: string): void {
  // The radio's field holds 17 bytes.
  if (firmwareVersion === version.slice(0, 17)) return;
  throw new FleetError(
    "not-verified",
    `The radio runs ${printable(firmwareVersion)}, not ${version}: it did not take the image.`,
  );
}

async function isAsFound({ usb }: Found): Promise<boolean> {
  return !usb || (await portInSocket(usb))?.productId === usb.productId;
}

function fateOfKey(flashed: Live, record?: FlashRecord): Flashed["identity"] {
  if (!record?.values[PRIVATE_KEY]) return "unknown";
  return hasLost(record, flashed, [PRIVATE_KEY]) ? "restored" : "kept";
}

function unfinished({ code, message }: FleetError, { name }: NodeSpec, { snapshot }: FlashRecord): FleetError {
  const advice = `Its key and settings are in snapshot ${snapshot}. Run the same command again to finish.`;
  return new FleetError(code, `${message}\nThe flash of ${name} is unfinished. ${advice}`);
}
