import type { Target } from "../apply/target.ts";
import { deviceWith } from "../firmware/boot.ts";
import { Draft } from "../firmware/device.ts";
import { FIELDS, fieldOf, reasonKeyOf, slotOf } from "../firmware/fields.ts";
import { isSame } from "../firmware/in-sync.ts";
import { ADMIN_KEYS, IS_MANAGED, PRIVATE_KEY, PUBLIC_KEY } from "../firmware/paths.ts";
import { maskedValue } from "../firmware/present.ts";
import { ChannelRole } from "../firmware/protobufs.ts";
import { installRoleDefaults } from "../firmware/roles.ts";
import type { Desired, Value } from "../firmware/values.ts";
import { hasWay, routeOf } from "../manifest/fleet.ts";
import { CHANGED, UNKNOWN } from "../plan/changes.ts";
import { estimateCost } from "../plan/estimate.ts";
import { type Change, countReboots, countWrites, type NodePlan } from "../plan/plan.ts";
import { planNode } from "../plan/plan-node.ts";
import { listNames } from "../support/text.ts";
import type { Model } from "./model.ts";
import { describeEntry } from "./pair-nodes.ts";

const NEWLY = "newly managed";

const rankOf = ({ path }: Change): number => FIELDS.indexOf(fieldOf(path));

/** Whether the change asks anything of this node's radio. */
export function isTouched(model: Model, { node, desired }: Target): boolean {
  const old = model.formerOf(node);
  const before = old && model.desiredOf(old, "old");
  const isHeld = ([path, value]: [string, Value]): boolean =>
    before?.has(path) === true && isSame(fieldOf(path), before.get(path) ?? 0, value);
  return !before || ![...desired].every(isHeld);
}

/** Plans a target on its modelled radio, and writes into its report what can be known of that. */
export function foreseeNode(model: Model, target: Target): void {
  const { node, desired, report, gateway } = target;
  const live = model.radioOf(node);
  const plan = planNode(desired, live, target.circumstances);
  Object.assign(target, { live, plan });
  if (!isTouched(model, target)) return;

  const old = model.formerOf(node);
  const before: Desired = old ? model.desiredOf(old, "old") : new Map();
  const isKnown = (path: string): boolean => before.has(path) || isDisabled(path, before);
  const planned = plan.changes.map((change): Change => {
    if (isKnown(change.path) || (change.path === PUBLIC_KEY && before.has(PRIVATE_KEY))) return change;
    return { ...change, from: UNKNOWN, ...(old && !change.reason && { reason: NEWLY }) };
  });
  // The model has these already, and the radio may not.
  const changed = new Set(planned.map(({ path }) => path));
  const assumed = [...plan.desired].flatMap(([path, value]): Change[] => {
    const field = fieldOf(path);
    if (changed.has(path) || isKnown(path) || !desired.has(path) || (!old && isDisabled(path, desired))) return [];
    const to = field.secret && field.kind !== "key" ? CHANGED : maskedValue(field, value);
    return [{ path, from: UNKNOWN, to, ...(old && { reason: `${NEWLY}; not counted, as the radio may have it` }) }];
  });
  const overwritten = overwrittenByRole(plan).filter(
    ({ path }) => !(changed.has(path) || isKnown(path) || desired.has(path)),
  );
  report.changes = [...planned, ...assumed, ...overwritten].sort((a, b) => rankOf(a) - rankOf(b));
  report.notes.push(...plan.notes, ...cautions(before, desired, Boolean(old && !gateway)));
  report.errors.push(...plan.errors);
  if (plan.errors.length > 0) report.status = "failed";
  else if (!hasWay(node)) report.notes.push("It has neither connect nor via, so apply skips it.");
  else if (report.changes.length > 0) {
    Object.assign(report, { status: "changes", writes: countWrites(plan.rounds), reboots: countReboots(plan.rounds) });
    if (gateway && report.writes > 0) report.estimate = estimateCost(plan, routeOf(model.fleets.new, node).length - 1);
  }
}

/** All that a new role sets. Where the model has that value already, the radio may not. */
function overwrittenByRole({ live, expected }: NodePlan): Change[] {
  const { role } = expected.config.device;
  if (role === live.settings.config.device.role) return [];
  const draft = new Draft(deviceWith(live.build, live.settings));
  installRoleDefaults(draft, role);
  return FIELDS.flatMap((field) => {
    const why = draft.outcome.reasons.get(reasonKeyOf(field));
    const to = maskedValue(field, field.read(expected));
    return why ? [{ path: field.path, from: UNKNOWN, to, reason: `set by the firmware ${why}` }] : [];
  });
}

/** What the change does to a node's entry, apart from the values that are written. */
export function describeNode(model: Model, { node, desired }: Target): string[] {
  const old = model.formerOf(node);
  const dropped = [...(old?.values.keys() ?? [])].filter((path) => !desired.has(path) && !isDisabled(path, desired));
  return [
    ...(model.fleets.old ? describeEntry(model.pairs.get(node.name), node) : []),
    ...(dropped.length > 0 ? [`No longer managed, so not put back to a default: ${listNames(dropped, 20)}.`] : []),
  ];
}

function isDisabled(path: string, values: Desired): boolean {
  return values.get(`channels[${slotOf(path)}].role`) === ChannelRole.DISABLED;
}

/** What only a plan on the radio can settle. */
function cautions(before: Desired, desired: Desired, isCabled: boolean): string[] {
  const isNew = (path: string): boolean => Boolean(desired.get(path)) && !before.get(path);
  return [
    ...(isNew(PRIVATE_KEY) && before.size > 0
      ? ["If the radio has another private key now, this replaces its identity."]
      : []),
    ...(isNew(IS_MANAGED) && isCabled && desired.has(ADMIN_KEYS)
      ? ["Apply makes it managed only once one of its admins has reached it over the air."]
      : []),
  ];
}
