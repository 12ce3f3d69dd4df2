import type { Context } from "../apply/context.ts";
import { RemoteAccess } from "../apply/remote.ts";
import type { AdminRequest } from "../firmware/protobufs.ts";
import type { NodeSpec } from "../manifest/fleet.ts";
import type { RemoteAdmin } from "../radio/remote-admin.ts";
import { leaveWith, restartWith } from "../radio/remote-restart.ts";
import { waitUntilDown } from "../radio/restart.ts";
import { FleetError, failureOf } from "../support/errors.ts";
import { listNames } from "../support/text.ts";
import {
  type AnyAccess,
  type Done,
  guardLockouts,
  nodesBehind,
  readCommandable,
  subjectOf,
  withRadio,
} from "./subject.ts";

const TRIES = 4;
/** Long enough for the answer to leave first. */
const SHUTDOWN: AdminRequest = { case: "shutdownSeconds", value: 1 };

export const SILENCE = "Over the air, the only sign of that is that the node no longer answers.";

/** Restarts a radio, and returns once it answers again. */
export function rebootNode(context: Context, node: NodeSpec): Promise<Done> {
  const reboot = async (access: AnyAccess): Promise<Done> => {
    const subject = subjectOf(context, node, await readCommandable(access));
    context.onProgress?.(node.name, "restarting");
    if (access instanceof RemoteAccess)
      return { ...subject, ...(await restartOverTheAir(access.admin, { case: "rebootSeconds", value: 1 })) };
    await access.discard();
    await access.read(new Map());
    return { ...subject, verified: true, notes: [] };
  };
  return withRadio(context, node, reboot, { exclusive: true });
}

/** Switches a radio off, and returns once it is silent. Only its button or its power switches it on again. */
export async function shutDownNode(
  context: Context,
  node: NodeSpec,
  { allowLockout }: { allowLockout?: boolean } = {},
): Promise<Done> {
  const behind = nodesBehind(context.fleet, node).map(({ name }) => name);
  const lockouts = [
    ...(node.via && !node.address ? ["Nothing over the air can switch a node on again."] : []),
    ...(behind.length > 0 ? [`It switches off the way to ${listNames(behind)}.`] : []),
  ];
  const notes = guardLockouts(lockouts, allowLockout);
  const shutDown = async (access: AnyAccess): Promise<Done> => {
    const subject = subjectOf(context, node, await readCommandable(access));
    context.onProgress?.(node.name, "shutting down");
    if (access instanceof RemoteAccess) {
      await leaveOverTheAir(access.admin, SHUTDOWN);
      return { ...subject, verified: false, notes: [...notes, SILENCE] };
    }
    const { admin } = await access.connection();
    await admin.request(SHUTDOWN, 1);
    if (await failureOf(() => waitUntilDown(admin)))
      throw new FleetError("not-verified", "The radio still answers. Some boards cannot switch themselves off.");
    return { ...subject, verified: true, notes };
  };
  return withRadio(context, node, shutDown, { exclusive: true });
}

/** Sends a request that restarts a node, again only when it is known to have been lost. */
export async function restartOverTheAir(
  admin: RemoteAdmin,
  request: AdminRequest,
): Promise<Pick<Done, "verified" | "notes">> {
  for (let tries = 0; tries < TRIES; tries++) {
    const outcome = await restartWith(admin, request);
    if (outcome === "restarted") return { verified: true, notes: [] };
    if (outcome === "unproven")
      return {
        verified: false,
        notes: ["The node answers, but it did not acknowledge, so it may not have restarted."],
      };
  }
  throw new FleetError("not-verified", `${admin.ends.node} did not restart in ${TRIES} tries.`);
}

/** Sends a request after which a node can answer nothing, until it is silent. */
export async function leaveOverTheAir(admin: RemoteAdmin, request: AdminRequest): Promise<void> {
  for (let tries = 0; tries < TRIES; tries++) if (await leaveWith(admin, request, await admin.freshPasskey())) return;
  throw new FleetError("not-verified", `${admin.ends.node} still answers after ${TRIES} tries, so it did not do that.`);
}
