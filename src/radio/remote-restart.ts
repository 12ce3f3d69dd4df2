import type { AdminRequest } from "../firmware/protobufs.ts";
import { sleep } from "../support/clock.ts";
import { failureOf } from "../support/errors.ts";
import { GET_METADATA, PASSKEY_RENEWAL_MS, type Passkey, type RemoteAdmin } from "./remote-admin.ts";

/** The firmware restarts 7 s after a commit. */
const RESTART_MS = 10_000;
/** The time that a request and the read after it must fit into, for a new passkey to prove a restart. */
const PROOF_MS = 80_000;
const PROBES = 2;

/** Without an acknowledgement, only a passkey that changes young proves a restart. This waits for a young one. */
export async function outwaitPasskey({ passkey, line: { clock } }: RemoteAdmin): Promise<void> {
  if (!passkey || clock.now() + PROOF_MS < passkey.madeAfter + PASSKEY_RENEWAL_MS) return;
  await sleep(clock, passkey.seenAt + PASSKEY_RENEWAL_MS - clock.now());
}

/** Sends a request that restarts the node. With `unproven`, its passkey has changed, but that may have been from age. */
export async function restartWith(
  admin: RemoteAdmin,
  request: AdminRequest,
): Promise<"restarted" | "unproven" | "lost"> {
  const { clock } = admin.line;
  const passkey = await admin.freshPasskey();
  const isAcknowledged = await admin.send(request, passkey, true);
  await sleep(clock, RESTART_MS);
  await admin.get(GET_METADATA);
  if (admin.passkey === passkey) return "lost";
  return isAcknowledged || clock.now() < passkey.madeAfter + PASSKEY_RENEWAL_MS ? "restarted" : "unproven";
}

/** Sends the request that takes the node off the gateway's air, where nothing can confirm it. Gives whether it then stayed silent. */
export async function leaveWith(admin: RemoteAdmin, request: AdminRequest, passkey: Passkey): Promise<boolean> {
  await admin.repeat(request, passkey);
  await sleep(admin.line.clock, RESTART_MS);
  const error = await failureOf(() => admin.get(GET_METADATA, PROBES));
  if (error && error.code !== "timeout") throw error;
  return error !== undefined;
}
