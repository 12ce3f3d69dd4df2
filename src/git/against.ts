import { manifestFolder } from "../manifest/files.ts";
import type { Fleet } from "../manifest/fleet.ts";
import { REPORT_VERSION, type Report } from "../plan/report.ts";
import { type AgainstOptions, type Excuse, foreseeFleet } from "./foresee-fleet.ts";
import { Model } from "./model.ts";
import { readOldFleet } from "./old-fleet.ts";
import { openRevision } from "./revision.ts";
import { compareSecrets } from "./secret-changes.ts";
import { type IdentifySecret, StandIns } from "./stand-ins.ts";

/** A report, and the commit that it compares with. */
export interface AgainstReport extends Report {
  against: { ref: string; commit: string };
}

/** What going from the manifests of a commit to `fleet` would do. It reads no radio and decrypts nothing. */
export async function planAgainst(fleet: Fleet, ref: string, options: AgainstOptions): Promise<AgainstReport> {
  const revision = await openRevision(manifestFolder(fleet.path), ref);
  const { commit } = revision;
  const { fleet: old, why } = await readOldFleet(revision, fleet.path);
  const secrets = await compareSecrets(revision, { old, new: fleet });
  const foresee = (identify: IdentifySecret, excuse: Excuse): Omit<Report, "version"> =>
    foreseeFleet(new Model({ old, new: fleet }, new StandIns(identify)), options, excuse);
  const sure = secrets.ifOnlyRekeyed && foresee(secrets.ifOnlyRekeyed, () => undefined).nodes;
  const { nodes, notes } = foresee(secrets.identify, (node) => {
    if (!old) return "A lock-out, unless the radio is so already";
    return sure?.some(({ name, status }) => name === node && status !== "failed")
      ? "A lock-out, unless it is a mere rekey"
      : undefined;
  });
  const name = commit.startsWith(ref) ? commit.slice(0, 7) : `${ref} (${commit.slice(0, 7)})`;
  const basis = old
    ? `Compared with ${name}. No radio was read: each is taken to hold what that commit declares, and otherwise its factory settings.`
    : `${name} ${why}, so there is nothing to compare with. Each node is planned as a new radio.`;
  const diverged = `${ref} has commits that this branch lacks, and their changes show here as undone. Merge it first.`;
  return {
    version: REPORT_VERSION,
    against: { ref, commit },
    nodes,
    notes: [...secrets.notes, ...notes, ...(old && revision.hasDiverged ? [diverged] : []), basis],
  };
}
