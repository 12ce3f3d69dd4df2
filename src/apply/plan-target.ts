import { fingerprint } from "../firmware/channel-keys.ts";
import type { Live } from "../firmware/live.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { PRIVATE_KEY } from "../firmware/paths.ts";
import { sameValue } from "../firmware/values.ts";
import { formatVersion } from "../firmware/version.ts";
import { isInRange } from "../manifest/firmware-range.ts";
import type { Fleet } from "../manifest/fleet.ts";
import { estimateCost } from "../plan/estimate.ts";
import { type Contact, countReboots, countWrites } from "../plan/plan.ts";
import { planNode } from "../plan/plan-node.ts";
import { publicKeyOf } from "./admin-keys.ts";
import type { Unfinished } from "./journal.ts";
import { refuse, type Target } from "./target.ts";

/** What the manifests know of each node that has an id, for radios that have never heard it. */
export function contactsOf({ nodes }: Fleet): Map<number, Contact> {
  return new Map(
    [...nodes.values()].flatMap(({ nodeNumber, values, publicKey }) => {
      const [longName, shortName] = ["long", "short"].map(
        (name) => values.get(`owner.${name}_name`)?.value as string | undefined,
      );
      return nodeNumber === undefined ? [] : [[nodeNumber, { longName, shortName, publicKey }]];
    }),
  );
}

/** Plans a target that has been read, and writes the plan into its report. */
export function planTarget(target: Target, live: Live): void {
  const { report, unfinished, remote } = target;
  const plan = planNode(target.desired, live, { ...target.circumstances, mustCommit: unfinished?.uncommitted });
  Object.assign(target, { plan, live });
  report.firmware = live.metadata.firmwareVersion === "" ? null : formatVersion(live.build.version);
  report.status = plan.rounds.length > 0 ? "changes" : "in-sync";
  report.changes = plan.changes;
  report.notes.push(
    ...(unfinished ? [describeUnfinished(unfinished)] : []),
    ...identityNotes(target, live),
    ...plan.notes,
  );
  if (plan.errors.length > 0) refuse(target, ...plan.errors);
  else Object.assign(report, { writes: countWrites(plan.rounds), reboots: countReboots(plan.rounds) });
  if (remote && report.status === "changes") report.estimate = estimateCost(plan, remote.admin.relays ?? 0);
}

export function describeUnfinished({ startedAt, uncommitted, air }: Unfinished): string {
  const danger = air
    ? "It was moving this node to other radio settings. Apply looks for it on both."
    : uncommitted
      ? "The radio may show values that it has not saved, so apply commits and restarts it."
      : "It was not read back.";
  return `The apply of ${startedAt} is unfinished. ${danger}`;
}

function identityNotes({ node, desired }: Target, live: Live): string[] {
  const [key, version] = [publicKeyOf(live), live.build.version];
  const notes: string[] = [];
  if (node.nodeNumber !== undefined && node.nodeNumber !== live.build.nodeNumber) {
    notes.push(
      `Its id is now ${formatNodeId(live.build.nodeNumber)}, which this firmware derives from the key. Write that down with fleet apply --learn.`,
    );
  }
  if (node.firmware && !isInRange(version, node.firmware)) {
    notes.push(
      `The radio runs firmware ${formatVersion(version)}, outside the declared ${node.firmware}. Apply never flashes.`,
    );
  }
  if (node.publicKey && key && !desired.has(PRIVATE_KEY) && !sameValue(key, node.publicKey)) {
    notes.push(
      `The radio's public key is ${fingerprint(key)}, not the declared ${fingerprint(node.publicKey)}. Restore its key, or correct public_key.`,
    );
  }
  return notes;
}
