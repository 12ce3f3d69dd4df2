/*
 * Finding the writes that bring a radio in line is a matter of trying them on the model. Units go in an order in which
 * a write's side effects land on units that are still to come: the role overwrites half the sections, a licence strips
 * the channel keys, a region reaches into the MQTT root. Whatever is out of line after a pass is written in the next.
 */
import { createHash } from "node:crypto";
import type { Device, Outcome } from "./device.ts";
import { FIELDS, fieldOf, fieldsOf, findField, reasonKeyOf } from "./fields.ts";
import { generatePrivateKey } from "./identity.ts";
import { isInSync } from "./in-sync.ts";
import { FIXED_POSITION } from "./paths.ts";
import type { AdminRequest } from "./protobufs.ts";
import { overlayWrite } from "./units.ts";
import { type Desired, sameValue } from "./values.ts";
import { applyWrite } from "./write.ts";

/** Stands for the private key that a radio will make for itself. */
export const GENERATED_KEY = generatePrivateKey(createHash("sha256").update("generated").digest());

// Keys go before the region, which would make a pair of its own. A location or messages set a flag in a section.
const FIRST = ["config.device", "owner", "config.security", "config.lora", "location", "canned_messages"];
const MAX_PASSES = 4;

/** Every unit that is written whole, in the order of writing. */
export const WRITE_ORDER: readonly string[] = [...new Set([...FIRST, ...FIELDS.map(({ unit }) => unit)])].filter(
  (unit) => unit !== "favorites" && unit !== "ignored",
);

export interface RehearsedWrite {
  unit: string;
  request: AdminRequest;
}

/** A run of writes on the model. It is changed as the run goes on. */
export interface Rehearsal {
  device: Device;
  writes: RehearsedWrite[];
  /** Why the firmware forced a value, by `reasonKeyOf`. */
  reasons: Map<string, string>;
  wantsReboot: boolean;
  /** Units whose write the firmware refused or died of, with the cause. */
  failures: Map<string, string>;
}

export function startRehearsal(device: Device): Rehearsal {
  return { device, writes: [], reasons: new Map(), wantsReboot: false, failures: new Map() };
}

/** Takes in what a write or a boot did. */
export function recordOutcome(rehearsal: Rehearsal, unit: string, outcome: Outcome): void {
  rehearsal.device = outcome.device;
  rehearsal.wantsReboot ||= outcome.rebootIn !== undefined;
  for (const [key, reason] of outcome.reasons) rehearsal.reasons.set(key, reason);
  if (outcome.crashed) rehearsal.failures.set("config.lora", "The firmware crashes without a preset or a bandwidth.");
  else if (outcome.reply) rehearsal.failures.set(unit, outcome.warnings[0]?.text ?? "The firmware refuses this write.");
}

/** Tries one request. It counts as a write when it has a unit; the steps of a transaction have none. */
export function rehearseRequest(rehearsal: Rehearsal, request: AdminRequest, unit?: string): void {
  const outcome = applyWrite(rehearsal.device, request, () => GENERATED_KEY);
  recordOutcome(rehearsal, unit ?? "", outcome);
  if (unit) rehearsal.writes.push({ unit, request });
}

/** Writes each of `units` until it holds what is desired, or until it is plain that it never will. */
export function rehearseUnits(rehearsal: Rehearsal, desired: Desired, units: readonly string[] = WRITE_ORDER): void {
  const managed = new Set([...desired.keys()].map((path) => findField(path)?.unit));
  if (desired.has(FIXED_POSITION)) managed.add("location");
  const tryUnit = (unit: string): boolean => {
    const { device } = rehearsal;
    const request = overlayWrite(unit, desired, device.ram, device.build.version);
    if (!request || rehearsal.failures.has(unit)) return false;
    const trial = applyWrite(device, request, () => GENERATED_KEY);
    const touched = unit === "location" ? [...fieldsOf(unit), fieldOf(FIXED_POSITION)] : fieldsOf(unit);
    const isFutile = touched.every((field) => sameValue(field.read(device.ram), field.read(trial.device.ram)));
    recordOutcome(rehearsal, unit, isFutile ? { ...trial, device, rebootIn: undefined } : trial);
    if (!isFutile) rehearsal.writes.push({ unit, request });
    return !isFutile;
  };
  for (let pass = 0, wrote = true; wrote && pass < MAX_PASSES; pass++) {
    wrote = false;
    for (const unit of units.filter((unit) => managed.has(unit))) {
      if (!tryUnit(unit)) continue;
      wrote = true;
      // Again at once, for the values that a new role or region overwrote in its own section.
      tryUnit(unit);
    }
  }
}

/** The declared paths that the rehearsed radio does not hold, each with the firmware's reason if it gave one. */
export function findUnkept({ device, reasons }: Rehearsal, desired: Desired): Map<string, string | undefined> {
  const unkept = new Map<string, string | undefined>();
  for (const [path, wanted] of desired) {
    const field = findField(path);
    if (!field || isInSync(field, wanted, device.ram, device.build.version)) continue;
    unkept.set(path, reasons.get(reasonKeyOf(field)));
  }
  return unkept;
}
