import { z } from "zod";
import { planFleet } from "../../apply/plan-fleet.ts";
import { loadFleet, validateFleet } from "../../manifest/load.ts";
import { findNode } from "../../manifest/select.ts";
import { showNode } from "../../manifest/show.ts";
import { fleetStatus } from "../../operate/status.ts";
import { hasFailures, summarize } from "../../plan/report.ts";
import { converge, idOfPlan } from "../../workbench/converge.ts";
import { figures, flag, LOCKOUT, name, REPORT, SELECTION, text, texts } from "../fields.ts";
import { defineTool, object } from "../tool.ts";

const origin = { file: z.string(), line: z.number() };
const OUTCOME = {
  ok: z.boolean().describe("False when any node failed or is unreachable"),
  summary: z.string(),
  ...REPORT,
};

export const FLEET_TOOLS = {
  validate: defineTool({
    description: "Checks the manifests, and lists every fault with its file and line. Needs no radio and no secret.",
    effect: "reads",
    input: {},
    output: {
      valid: z.boolean(),
      problems: z.array(object({ ...origin, severity: z.enum(["error", "warning"]), message: z.string() })),
    },
    async run(_, { options }) {
      const { fleet, problems } = validateFleet(options.file);
      return { valid: fleet !== undefined, problems: [...problems] };
    },
  }),

  show: defineTool({
    description:
      "A node's declared settings with its profiles merged in, and the file and line of each. Reads no radio.",
    effect: "reads",
    input: { node: name },
    output: { name: z.string(), values: z.array(object({ path: z.string(), value: z.unknown(), ...origin })) },
    run: async ({ node }, { options }) => showNode(findNode(loadFleet(options.file), node)),
  }),

  status: defineTool({
    description: "For each node: whether it answers, its firmware and the declared range, its battery, and any drift.",
    effect: "reads",
    input: { ...SELECTION, quick: flag("Send nothing over the air, and tell what the gateways last heard") },
    output: {
      nodes: z.array(
        object({
          name: z.string(),
          id: text,
          reach: z.string(),
          firmware: text,
          firmwareRange: text,
          figures,
          sync: z.string(),
          drift: texts,
          errors: texts,
        }),
      ),
      warnings: texts,
    },
    run: (input, call) => call.onNodes(input, (context, nodes) => fleetStatus(context, nodes, input)),
  }),

  plan: defineTool({
    description: "Reads the radios, and shows what apply would change and with how many reboots. Writes nothing.",
    effect: "reads",
    input: { ...SELECTION, ...LOCKOUT },
    output: { planId: z.string().describe("For apply"), ...OUTCOME },
    async run(input, call) {
      const { report } = await call.onNodes(input, (context, nodes) =>
        planFleet(context, nodes, { allowLockout: input.allow_lockout }),
      );
      return { planId: idOfPlan(report), ok: !hasFailures(report), summary: summarize(report, "plan"), ...report };
    },
  }),

  apply: defineTool({
    description:
      "Writes the manifests to the radios with the fewest reboots, and reads them back. Show the user the plan first.",
    effect: "destroys",
    input: {
      ...SELECTION,
      plan_id: name.optional().describe("From plan. Nothing is written if the plan is no longer that one."),
      ...LOCKOUT,
    },
    output: OUTCOME,
    async run(input, call) {
      const options = { allowLockout: input.allow_lockout, planId: input.plan_id };
      const report = await call.onNodes(input, (context, nodes) => converge(context, nodes, options));
      return { ok: !hasFailures(report), summary: summarize(report, "apply"), ...report };
    },
  }),
};
