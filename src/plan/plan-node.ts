import { boot, deviceWith } from "../firmware/boot.ts";
import { fieldOf } from "../firmware/fields.ts";
import { findFaults } from "../firmware/keepable.ts";
import type { Live } from "../firmware/live.ts";
import { CANNED_ENABLED, NOTIFICATIONS_ENABLED } from "../firmware/paths.ts";
import { GENERATED_KEY, recordOutcome } from "../firmware/rehearse.ts";
import { copySettings } from "../firmware/settings.ts";
import { outOfSync } from "../firmware/units.ts";
import { type Desired, sameValue } from "../firmware/values.ts";
import { has, RULE_CHANGES, type Version } from "../firmware/version.ts";
import { listBoardNotes } from "./board-notes.ts";
import { listChanges } from "./changes.ts";
import { fitToRadio, withUnreadBlank } from "./fit.ts";
import { findHazards } from "./guards.ts";
import { listNotes } from "./notes.ts";
import type { Circumstances, NodePlan } from "./plan.ts";
import { scheduleWrites } from "./rounds.ts";

const MANAGED =
  "The radio is managed (config.security.is_managed), so it refuses every local write. Reach it with via, through one of its admins.";

/** Works out how to bring a radio from `live` to `declared`, by rehearsing the writes on the model of the firmware. */
export function planNode(declared: Desired, live: Live, circumstances: Circumstances): NodePlan {
  const fit = fitToRadio(declared, live, circumstances);
  const { desired } = fit;
  const device = deviceWith(live.build, withUnreadBlank(live, desired));
  const asDeclared = copySettings(live.settings);
  for (const [path, value] of desired) fieldOf(path).write(asDeclared, value);
  const hazards = findHazards(live, asDeclared, circumstances);

  const { rounds, rehearsal } = scheduleWrites(device, desired, hazards, circumstances);
  const expected = rehearsal.device.ram;
  const changes = listChanges({ ...live, settings: device.ram }, rehearsal, fit, circumstances);

  // A value counts as kept only if it would also outlast a restart that this plan does not make.
  const restarted = { ...rehearsal, reasons: new Map(rehearsal.reasons) };
  if (rehearsal.failures.size === 0)
    recordOutcome(
      restarted,
      "",
      boot(rehearsal.device, () => GENERATED_KEY),
    );
  const reached = rounds.at(-1)?.desired;
  const stoppedEarly = reached && findFaults(restarted, reached);
  const faults = stoppedEarly?.size ? stoppedEarly : findFaults(restarted, desired);
  if (live.unread.has(NOTIFICATIONS_ENABLED)) faults.delete("ringtone");
  if (live.unread.has(CANNED_ENABLED) && !has(live.build.version, "cannedAlwaysLoaded"))
    faults.delete("canned_messages");

  const isShut = live.settings.config.security.isManaged && circumstances.link !== "mesh" && rounds.length > 0;
  return {
    live,
    desired,
    expected,
    rounds,
    changes,
    notes: [
      ...fit.notes,
      ...listNotes(live, desired, rounds, expected, restarted),
      ...listBoardNotes(live, rounds, expected),
    ],
    errors: [...faults.values(), ...(isShut ? [MANAGED] : [])],
    lockouts: rounds.length > 0 ? hazards.flatMap(({ refusal }) => refusal ?? []) : [],
  };
}

/** Whether the radio's version has to be known: there is something to write, and releases differ in what that does. */
export function dependsOnVersion(declared: Desired, live: Live, circumstances: Circumstances): boolean {
  const gist = ({ changes, errors, lockouts, rounds }: NodePlan): unknown => [
    changes,
    errors,
    lockouts,
    rounds.map(({ mode, writes }) => [mode, writes.length]),
  ];
  const assumed = planNode(declared, live, circumstances);
  const planFor = (version: Version): NodePlan =>
    planNode(declared, { ...live, build: { ...live.build, version } }, circumstances);
  return (
    assumed.changes.length > 0 && RULE_CHANGES.some((version) => !sameValue(gist(planFor(version)), gist(assumed)))
  );
}

const LEAKS_FROM_ROLE = ["config.power.ls_secs", "owner.is_unmessagable"];

/** The paths that the handshake does not give truly, and that a plan for these values depends on. */
export function pathsToRead(desired: Desired, live: Live): string[] {
  const role = desired.get("config.device.role");
  const changesRole = role !== undefined && role !== live.settings.config.device.role;
  const isWritten = (path: string): boolean =>
    outOfSync(fieldOf(path).unit, desired, live.settings, live.build.version).length > 0;
  return [...live.unread].filter(
    (path) => desired.has(path) || isWritten(path) || (changesRole && LEAKS_FROM_ROLE.includes(path)),
  );
}

/** Whether a plan for these values needs the node database. */
export function needsPeers(desired: Desired): boolean {
  return desired.has("favorites") || desired.has("ignored");
}
