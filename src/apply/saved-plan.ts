import { relative, resolve } from "node:path";
import { sameValue } from "../firmware/values.ts";
import { isManifestPath, manifestFolder, STORE_NAME } from "../manifest/files.ts";
import type { Change } from "../plan/plan.ts";
import type { NodeReport } from "../plan/report.ts";
import { FleetError } from "../support/errors.ts";
import { commitOf } from "../support/git.ts";
import { count, listNames, printable } from "../support/text.ts";
import type { Context } from "./context.ts";
import type { FleetPlan } from "./plan-fleet.ts";
import { type Digests, type PlanRequest, type SavedPlan, writePlanFile } from "./saved-plan-file.ts";
import {
  digestDeclared,
  digestFiles,
  isSteady,
  keyIdOf,
  makePlanKey,
  premisesOf,
  readPlanKey,
  withoutFingerprints,
} from "./saved-plan-premises.ts";
import type { Target } from "./target.ts";

const MOST_PATHS = 8;
const MOST_LINES = 40;

/** Refuses a place where the plan would overwrite a manifest or the store, or be read as one. */
export function checkPlanPath(path: string, manifests: string): void {
  const within = relative(manifestFolder(manifests), path);
  if (resolve(path) === resolve(manifests) || isManifestPath(within) || within === STORE_NAME)
    throw new FleetError("usage", `${printable(path)} is among the manifests. Name the plan file such as plan.json.`);
}

/** Writes a plan file. A plan in which some node failed is not one to be applied unasked. */
export async function savePlan(path: string, plan: FleetPlan, request: PlanRequest): Promise<void> {
  const { state, fleet } = plan.context;
  const failed = plan.report.nodes.filter(({ errors }) => errors.length > 0).map(({ name }) => name);
  if (failed.length > 0) {
    const advice = "Put that right, or name only the other nodes.";
    throw new FleetError("refused", `No plan was saved, as ${listNames(failed)} could not be planned. ${advice}`);
  }
  writePlanFile(path, {
    madeAt: new Date(plan.madeAt).toISOString(),
    commit: await commitOf(fleet.path),
    request,
    report: withoutFingerprints(plan.report),
    premises: premisesOf(plan, readPlanKey(state) ?? makePlanKey(state)),
  });
}

/** Whether this state folder has the key that the plan's secrets were digested with. */
export function canCompareSecrets(saved: SavedPlan, context: Context): boolean {
  return keyFor(saved, context) !== undefined;
}

/** Throws `stale-plan` if the manifests have changed. It needs no radio and no secret. */
export function insistOnSameManifests(saved: SavedPlan, context: Context): void {
  const { declared, keyed } = saved.premises;
  const key = keyFor(saved, context);
  const now = digestDeclared(context.fleet);
  const nodes = differing(declared, now);
  const isForeign = nodes.length > 0 && !Object.keys(declared).some((name) => Object.hasOwn(now, name));
  if (isForeign) refuseIfAny([`It is for another fleet: ${printable(context.fleet.path)} has none of its nodes.`]);

  const files = key === undefined ? keyed.files : digestFiles(context.fleet, key);
  const describe = (noun: string, before: Digests, after: Digests): string[] =>
    differing(before, after).map((name) => {
      const how = !Object.hasOwn(before, name) ? "is new" : Object.hasOwn(after, name) ? "has changed" : "is gone";
      return `The ${noun} ${printable(name)} ${how}.`;
    });
  refuseIfAny([...describe("manifest", keyed.files, files), ...describe("declaration of", declared, now)]);
}

/** Throws `stale-plan` if the secrets or the radios have changed, or a fresh plan would do anything else. */
export function insistOnSamePlan(saved: SavedPlan, plan: FleetPlan): void {
  const key = keyFor(saved, plan.context);
  const [was, now] = [saved.premises, premisesOf(plan, key ?? "")];
  const reports = new Map(saved.report.nodes.map((node) => [node.name, node]));
  const fresh = withoutFingerprints(plan.report).nodes;
  const differences = plan.targets.flatMap((target, index) => {
    const { name } = target.node;
    const [before, after] = [reports.get(name), fresh[index] as NodeReport];
    if (after.errors.length > 0 || !before) return [`${name} can no longer be planned. ${after.errors.join(" ")}`];
    if (before.id !== after.id) return [`${name} is another radio: ${after.id}, not ${before.id}.`];
    const secretly = (part: "secrets" | "radios"): string[] =>
      key === undefined ? [] : differing(was.keyed[part][name], now.keyed[part][name]);
    const [secrets, values] = [
      secretly("secrets"),
      [...differing(was.radios[name], now.radios[name]), ...secretly("radios")],
    ];
    const causes = [
      ...(before.firmware === after.firmware || !before.firmware || !after.firmware
        ? []
        : [`${name} runs firmware ${after.firmware}, not ${before.firmware}.`]),
      ...(secrets.length > 0 ? [`${name} would get another secret for ${listNames(secrets, MOST_PATHS)}.`] : []),
      ...(values.length > 0 ? [`The radio of ${name} has changed in ${listNames(values, MOST_PATHS)}.`] : []),
    ];
    return causes.length > 0 ? causes : otherWork(target, before, after);
  });
  refuseIfAny(differences);
}

/** The number of writes is left out: a favourite that has been heard since takes one less. */
function otherWork({ live }: Target, before: NodeReport, after: NodeReport): string[] {
  const byPath = (changes: readonly Change[]): Record<string, unknown> =>
    Object.fromEntries(
      changes.flatMap(({ path, from, to }) =>
        live && path.startsWith("location.") && !isSteady(path, live) ? [] : [[path, [from, to]]],
      ),
    );
  const paths = differing(byPath(before.changes), byPath(after.changes));
  if (paths.length > 0) return [`The plan for ${after.name} now differs in ${listNames(paths, MOST_PATHS)}.`];
  if (before.reboots === after.reboots) return [];
  return [`${after.name} now takes ${count(after.reboots, "reboot")}, not ${before.reboots}. ${after.notes.join(" ")}`];
}

function keyFor({ premises }: SavedPlan, { state }: Context): string | undefined {
  const key = readPlanKey(state);
  return key !== undefined && keyIdOf(key) === premises.keyed.keyId ? key : undefined;
}

function differing(before: Record<string, unknown> = {}, after: Record<string, unknown> = {}): string[] {
  return Object.keys({ ...before, ...after }).filter((name) => !sameValue(before[name], after[name]));
}

function refuseIfAny(differences: readonly string[]): void {
  if (differences.length === 0) return;
  const rest = differences.length > MOST_LINES ? [`And ${differences.length - MOST_LINES} more.`] : [];
  const lines = [...differences.slice(0, MOST_LINES), ...rest].map((line) => `  ${line.trimEnd()}`);
  throw new FleetError(
    "stale-plan",
    ["The plan is stale, so nothing was written.", ...lines, "Make a new one with fleet plan --out FILE."].join("\n"),
  );
}
