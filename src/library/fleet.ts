// The library's entry. Each export takes its type from api.d.ts, which is what users see.
import { throughAgents } from "../agent/control/through-agent.ts";
import { applyFleet, hasWork } from "../apply/apply-fleet.ts";
import { createContext, DEFAULT_PARALLEL } from "../apply/context.ts";
import { type FleetPlan, type PlanOptions, planFleet } from "../apply/plan-fleet.ts";
import type { Fleet } from "../manifest/fleet.ts";
import { loadFleet } from "../manifest/load.ts";
import { secretReader } from "../manifest/secrets.ts";
import { selectNodes } from "../manifest/select.ts";
import { renderMarkdown } from "../plan/render-markdown.ts";
import { renderText } from "../plan/render-text.ts";
import { FleetError } from "../support/errors.ts";
import { commitOf } from "../support/git.ts";
import type * as Api from "./api.d.ts";

export { FleetError };

const loaded = new WeakMap<Api.Fleet, Fleet>();
const outcomes = new WeakSet<Api.Report>();

export const load: typeof Api.load = (path) => {
  const warnings: Api.Problem[] = [];
  const fleet = loadFleet(path, (warning) => warnings.push(warning));
  const handle = { path, warnings, nodes: [...fleet.nodes.values()].map(({ name, tags }) => ({ name, tags })) };
  loaded.set(handle, fleet);
  return handle;
};

export const plan: typeof Api.plan = async (fleet, options = {}) => (await makePlan(fleet, options)).report;

export const apply: typeof Api.apply = async (fleet, options = {}) => {
  const { approve, canary, maxFailures, rollbackOnFailure } = options;
  const planned = await makePlan(fleet, options, { exclusive: true, appliesAtOnce: !approve });
  try {
    if (hasWork(planned)) {
      if (approve && !(await approve(structuredClone(planned.report)))) return planned.report;
      await applyFleet(planned, { canary, maxFailures, rollbackOnFailure, commit: await commitOf(fleet.path) });
    }
    outcomes.add(planned.report);
    return planned.report;
  } finally {
    await planned.release();
  }
};

export const render: typeof Api.render = (report, format = "text") =>
  (format === "markdown" ? renderMarkdown : renderText)(report, outcomes.has(report) ? "apply" : "plan");

export const simulate: typeof Api.simulate = async ({ nodes = 1, port = 0, rebootSecs = 7 } = {}) =>
  (await import("../sim/simulation.ts")).startSimulation({ nodes, port, rebootSecs });

function makePlan(handle: Api.Fleet, options: Api.PlanOptions, forApply?: PlanOptions): Promise<FleetPlan> {
  const fleet = loaded.get(handle);
  if (!fleet) throw new FleetError("usage", "Pass the fleet that load() gave.");
  const { nodes, tags, stateDir, parallel = DEFAULT_PARALLEL, env, onProgress, allowLockout, rewrite } = options;
  const readSecret = secretReader(fleet.path, env);
  const context = createContext(fleet, { stateFolder: stateDir, parallel, readSecret, onProgress });
  const selected = selectNodes(fleet, nodes, tags);
  return planFleet(throughAgents(context, stateDir), selected, { allowLockout, rewrite, ...forApply });
}
