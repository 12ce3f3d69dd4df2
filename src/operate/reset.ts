/*
 * A factory reset leaves the radio with no channel and no entry of its own until it restarts, 7 s later. In that time
 * the firmware crashes on any packet from itself: an answer to us, or the failure of a broadcast that falls due. So
 * the reset asks for no answer, and all that follows it is a request to restart at once, which asks for none either.
 * Over the air there is no way round it: the node greets the sender, whom it has just forgotten.
 */
import { Accesses } from "../apply/accesses.ts";
import type { CabledAccess } from "../apply/cabled.ts";
import type { Context } from "../apply/context.ts";
import { RemoteAccess } from "../apply/remote.ts";
import { saveSnapshot } from "../apply/snapshot.ts";
import { isAbsence } from "../apply/target.ts";
import { factorySettings } from "../firmware/factory.ts";
import { fieldOf } from "../firmware/fields.ts";
import type { Live } from "../firmware/live.ts";
import { ADMIN_KEYS, PRIVATE_KEY } from "../firmware/paths.ts";
import type { AdminRequest } from "../firmware/protobufs.ts";
import { sameValue } from "../firmware/values.ts";
import type { NodeSpec } from "../manifest/fleet.ts";
import { findHazards } from "../plan/guards.ts";
import { untilReachable } from "../radio/connect.ts";
import { sendUnanswerable } from "../radio/restart.ts";
import { FleetError, failureOf, hasCode, messageOf } from "../support/errors.ts";
import { listNames } from "../support/text.ts";
import { tryResolve } from "./declared.ts";
import { leaveOverTheAir, restartOverTheAir, SILENCE } from "./power.ts";
import { type AnyAccess, type Done, guardLockouts, nodesBehind, readCommandable, subjectOf } from "./subject.ts";

export interface ResetOptions {
  /** `settings` keeps the keys, `full` does not, and `peers` only forgets other nodes. */
  scope: "settings" | "full" | "peers";
  allowLockout?: boolean;
  /** Is told what will be lost, with no link open, and throws to stop it. */
  confirm?(warnings: string[]): Promise<void>;
}

export interface ResetDone extends Done {
  /** The snapshot that `fleet rollback` goes back to. A radio that is not declared has none. */
  snapshot: number | null;
}

const REQUESTS: Record<ResetOptions["scope"], AdminRequest> = {
  settings: { case: "factoryResetConfig", value: 1 },
  full: { case: "factoryResetDevice", value: 1 },
  // With true, favourites stay, and among them the keys that remote admin needs.
  peers: { case: "nodedbReset", value: true },
};
const LOSSES: Record<ResetOptions["scope"], string> = {
  settings: "This erases its settings, names, channels, admins and node database. Its keys stay.",
  full: "This erases its settings, names, channels, admins, node database, Bluetooth pairings and keys.",
  peers: "This makes it forget every node that is not a favourite.",
};
/** Vendors build in defaults of their own, so a reset has failed only if all of these are as they were. */
const WITNESSES = ["owner.long_name", "config.lora.region", "channels[0].psk", ADMIN_KEYS].map(fieldOf);
const CRASH = "After such a reset the firmware can crash instead of restarting. It may need its power cycled.";
const BOOT_MS = 60_000;

/** Resets a radio, after a snapshot, and reads it back if it can still be reached. */
export async function resetNode(context: Context, node: NodeSpec, options: ResetOptions): Promise<ResetDone> {
  const { scope, allowLockout, confirm } = options;
  const accesses = new Accesses(context, true);
  try {
    const access = accesses.to(node) as AnyAccess;
    const isRemote = access instanceof RemoteAccess;
    context.onProgress?.(node.name, "reading");
    const first = await readCommandable(access);
    const { warnings, lockouts, cutsLink } = await weigh(context, node, access, first, scope);
    const notes = guardLockouts(lockouts, allowLockout);
    context.onProgress?.(node.name);
    if (confirm) await accesses.close().then(() => confirm([...warnings, ...lockouts]));

    const before = await access.read(scope === "peers" ? new Map() : "everything");
    const canGoBack = scope !== "peers" && context.fleet.nodes.has(node.name);
    const saved = canGoBack ? await saveSnapshot(context.state, node.name, before, context.clock.now()) : null;
    const done = { ...subjectOf(context, node, before), snapshot: saved === null ? null : Number(saved) };
    context.onProgress?.(node.name, "resetting");
    if (isRemote && scope === "peers") return { ...done, ...(await restartOverTheAir(access.admin, REQUESTS.peers)) };
    if (isRemote) {
      await leaveOverTheAir(access.admin, REQUESTS[scope]);
      return { ...done, verified: false, notes: [...notes, SILENCE, CRASH] };
    }
    const after = await resetByCable(context, access, scope, cutsLink);
    if (!after) return { ...done, verified: false, notes: [...notes, "The link is gone, so it was not read back."] };
    if (scope !== "peers") insistOnReset(before, after, scope);
    return { ...done, ...subjectOf(context, node, after), verified: true, notes };
  } finally {
    await accesses.release();
    context.onProgress?.(node.name);
  }
}

async function weigh(
  context: Context,
  node: NodeSpec,
  { link }: AnyAccess,
  live: Live,
  scope: ResetOptions["scope"],
): Promise<{ warnings: string[]; lockouts: string[]; cutsLink: boolean }> {
  const warnings = [LOSSES[scope]];
  if (scope === "peers") return { warnings, lockouts: [], cutsLink: false };
  const lockouts =
    link === "mesh"
      ? ["It erases the region and the admins of a node that is reached over the air. Only a cable reaches it then."]
      : findHazards(live, factorySettings(live.build), { link }).flatMap(({ refusal }) => refusal ?? []);
  const cutsLink = lockouts.length > 0 || (link === "ble" && scope === "full");

  const [declared, { privateKey }] = [node.values.get(PRIVATE_KEY), live.settings.config.security];
  const stored = declared && (await tryResolve(context, node, PRIVATE_KEY, declared));
  const losesKey =
    scope === "full" && (link === "mesh" ? !stored : privateKey.length > 0 && !sameValue(stored, privateKey));
  if (losesKey) warnings.push("Its private key is not in the secret store. fleet keys backup would put it there.");
  const behind = listNames(nodesBehind(context.fleet, node).map(({ name }) => name));
  if (behind && losesKey) lockouts.push(`It erases the key by which ${behind} may be administered.`);
  else if (behind) warnings.push(`Until it is applied again, there is no way through it to ${behind}.`);
  return { warnings, lockouts, cutsLink };
}

/** Gives the radio after its restart, or nothing when a link that was expected to go has gone. */
async function resetByCable(
  { clock }: Context,
  access: CabledAccess,
  scope: ResetOptions["scope"],
  cutsLink: boolean,
): Promise<Live | undefined> {
  const { admin } = await access.connection();
  // A board that restarts does not always close its socket. After a factory reset, the read tells.
  const error = await failureOf(async () => {
    if (scope !== "peers") await admin.tell(REQUESTS[scope]);
    await sendUnanswerable(admin, scope === "peers" ? REQUESTS.peers : { case: "rebootSeconds", value: 0 });
  });
  if (error && !hasCode(error, "timeout", "link-lost")) throw error;
  await access.close();
  try {
    const after = await untilReachable({ clock }, BOOT_MS, () => access.read(error ? "everything" : new Map()));
    if (error && scope === "peers" && after.settings.peers.some(({ isFavorite }) => !isFavorite)) throw notReset();
    return after;
  } catch (failure) {
    if (!isAbsence(failure)) throw failure;
    if (cutsLink) return undefined;
    throw new FleetError("not-verified", `The reset was sent, and the radio has not come back. ${messageOf(failure)}`);
  }
}

function insistOnReset(before: Live, after: Live, scope: ResetOptions["scope"]): void {
  const factory = factorySettings(before.build);
  const telling = WITNESSES.filter(({ read }) => !sameValue(read(before.settings), read(factory)));
  if (telling.length > 0 && telling.every(({ read }) => sameValue(read(before.settings), read(after.settings))))
    throw notReset();
  const [old, now] = [before, after].map(({ settings }) => settings.config.security.privateKey);
  if (!old?.length || sameValue(old, now) === (scope === "settings")) return;
  const outcome = scope === "full" ? "kept its key" : "lost its key";
  throw new FleetError("not-verified", `The radio was reset, but it ${outcome}.`);
}

function notReset(): FleetError {
  return new FleetError("not-verified", "The radio is as it was: it did not take the reset. Try again.");
}
