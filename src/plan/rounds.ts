/*
 * A round is rehearsed without a transaction first, and gets one only if some write wants a reboot: a commit always
 * reboots. Nearly every plan is that one round. More follow only for writes that would end a transaction before its
 * commit: the MQTT and serial modules over Bluetooth, and the settings that shut out the client at once.
 */
import { boot } from "../firmware/boot.ts";
import type { Device } from "../firmware/device.ts";
import { ADMIN_KEYS } from "../firmware/paths.ts";
import {
  findUnkept,
  GENERATED_KEY,
  type Rehearsal,
  recordOutcome,
  rehearseRequest,
  rehearseUnits,
  startRehearsal,
  WRITE_ORDER,
} from "../firmware/rehearse.ts";
import type { Desired } from "../firmware/values.ts";
import { has } from "../firmware/version.ts";
import type { Hazard } from "./guards.ts";
import { rehearsePeers } from "./peers.ts";
import type { Circumstances, Round } from "./plan.ts";

/** The rounds of a plan, and the model's radio after them. */
export interface Schedule {
  rounds: Round[];
  rehearsal: Rehearsal;
}

interface Phase {
  desired: Desired;
  /** The one unit to write, outside any transaction. */
  only?: string;
  awaitsKeys?: boolean;
}

const CUT_BLUETOOTH = ["module_config.mqtt", "module_config.serial"];
// Once its primary channel differs from the gateway's, a remote node's acknowledgements cannot be read.
const MESH_ORDER = [...WRITE_ORDER.filter((unit) => unit !== "channels[0]"), "channels[0]"];

export function scheduleWrites(
  device: Device,
  desired: Desired,
  hazards: readonly Hazard[],
  circumstances: Circumstances,
): Schedule {
  const without = (from: Desired, prefixes: readonly string[]): Desired =>
    new Map([...from].filter(([path]) => !prefixes.some((prefix) => path === prefix || path.startsWith(`${prefix}.`))));
  const pathsOf = (actsAtOnce: boolean): string[] =>
    hazards.flatMap((hazard) => (hazard.actsAtOnce === actsAtOnce ? hazard.paths : []));
  const awaitsKeys = Boolean(circumstances.pendingKeys?.size);
  const main = without(desired, [...pathsOf(true), ...(awaitsKeys ? [ADMIN_KEYS] : [])]);
  const run = (phases: Phase[]): Schedule =>
    runPhases(device, [...phases, { desired, awaitsKeys }], hazards, circumstances);
  if (circumstances.link !== "ble" || !has(device.build.version, "modulesStopBluetoothInTransaction"))
    return run([{ desired: main }]);

  const rest = without(main, CUT_BLUETOOTH);
  const singles = (base: Desired): Phase[] =>
    CUT_BLUETOOTH.map((only) => ({
      only,
      desired: new Map([...base, ...[...main].filter(([path]) => path.startsWith(`${only}.`))]),
    }));
  if (pathsOf(false).length === 0) return run([{ desired: rest }, ...singles(rest)]);
  // Bluetooth is going for good, so the modules go first, unless a new region would then undo their MQTT root.
  const modulesFirst = runPhases(device, [...singles(new Map()), { desired: rest }], hazards, circumstances);
  if (findUnkept(modulesFirst.rehearsal, main).size === 0) return run([...singles(new Map()), { desired: rest }]);
  const safe = without(rest, pathsOf(false));
  return run([{ desired: safe }, ...singles(safe), { desired: main }]);
}

function runPhases(
  start: Device,
  phases: readonly Phase[],
  hazards: readonly Hazard[],
  circumstances: Circumstances,
): Schedule {
  const rehearsal = startRehearsal(start);
  const rounds: Round[] = [];
  let mustCommit = Boolean(circumstances.mustCommit);
  for (const [index, { desired, only, awaitsKeys = false }] of phases.entries()) {
    const rehearse = (inTransaction: boolean): Rehearsal => {
      const trial = startRehearsal(rehearsal.device);
      if (inTransaction) rehearseRequest(trial, { case: "beginEditSettings", value: true });
      rehearseUnits(trial, desired, only ? [only] : circumstances.link === "mesh" ? MESH_ORDER : WRITE_ORDER);
      if (!only) rehearsePeers(trial, desired, circumstances);
      if (inTransaction) rehearseRequest(trial, { case: "commitEditSettings", value: true });
      return trial;
    };
    const direct = rehearse(false);
    const mode = only ? "single" : direct.wantsReboot || mustCommit ? "transaction" : "direct";
    const trial = mode === "transaction" ? rehearse(true) : direct;
    for (const [unit, cause] of trial.failures) rehearsal.failures.set(unit, cause);
    for (const [key, reason] of trial.reasons) rehearsal.reasons.set(key, reason);
    if (rehearsal.failures.size > 0) break;
    if (trial.writes.length === 0 && mode !== "transaction") continue;

    mustCommit &&= mode !== "transaction";
    rehearsal.device = trial.device;
    if (mode !== "direct")
      recordOutcome(
        rehearsal,
        "",
        boot(trial.device, () => GENERATED_KEY),
      );
    const isNew = (path: string): boolean =>
      desired.has(path) && !phases.slice(0, index).some((earlier) => earlier.desired.has(path));
    const cutsLink = hazards.some(({ paths }) => paths.some(isNew));
    rounds.push({ mode, writes: trial.writes, desired, expected: rehearsal.device.ram, cutsLink, awaitsKeys });
    // What the firmware undoes at boot, it would undo again after a second write.
    if (findUnkept(rehearsal, desired).size > 0) break;
  }
  return { rounds, rehearsal };
}
