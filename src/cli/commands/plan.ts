import { describeCutover, findCutovers } from "../../apply/find-cutovers.ts";
import { guardMesh } from "../../apply/mesh-guards.ts";
import { enforceGuards, planFleet } from "../../apply/plan-fleet.ts";
import { contactsOf } from "../../apply/plan-target.ts";
import { checkPlanPath, savePlan } from "../../apply/saved-plan.ts";
import { blankReport } from "../../apply/target.ts";
import { selectNodes } from "../../manifest/select.ts";
import { hasChanges, hasFailures, type Report } from "../../plan/report.ts";
import { FleetError } from "../../support/errors.ts";
import { printable } from "../../support/text.ts";
import { defineCommand, type Flags, type FlagValues } from "../command.ts";
import { CONNECT_FLAGS, FLEET_FLAGS, LOCKOUT_FLAG, REPORT_FLAG, REWRITE_FLAG, SELECT_FLAGS } from "../flags.ts";
import type { Io } from "../io.ts";
import { chooseNodes, openFleet } from "../open-fleet.ts";
import { printReport } from "../print-report.ts";

const FLAGS = {
  ...SELECT_FLAGS,
  format: {
    ...REPORT_FLAG.format,
    default: undefined,
    help: "How to print the result (default text, or markdown with --against)",
  },
  out: { type: "string", hint: "FILE", help: "Save the plan, without secrets, for apply --plan" },
  against: {
    type: "string",
    hint: "GIT_REF",
    help: "Compare with the manifests of a commit. Needs no radio or secret",
  },
  "detailed-exitcode": { type: "boolean", help: "Exit with 2 when there are changes" },
  ...LOCKOUT_FLAG,
  ...REWRITE_FLAG,
  ...CONNECT_FLAGS,
  ...FLEET_FLAGS,
} as const satisfies Flags;

type Given = FlagValues<typeof FLAGS>;

export default defineCommand({
  description: "Reads the radios and shows what apply would change, and with how many reboots.",
  args: "[NODE…]",
  flags: FLAGS,
  examples: [
    "fleet plan",
    "fleet plan --tag base-camp --out plan.json",
    "fleet plan --against origin/main",
    "fleet plan spare --connect serial://auto",
  ],
  async run({ args, flags }, io) {
    const report = await (flags.against === undefined
      ? fromRadios(args, flags, io)
      : fromGit(flags.against, args, flags, io));
    return hasFailures(report) ? 1 : flags["detailed-exitcode"] && hasChanges(report) ? 2 : 0;
  },
});

async function fromRadios(names: string[], flags: Given, io: Io): Promise<Report> {
  if (flags.out !== undefined) checkPlanPath(flags.out, flags.file);
  const { context, progress } = openFleet(flags, io);
  const nodes = chooseNodes(context.fleet, names, flags);
  const options = { allowLockout: flags["allow-lockout"], rewrite: flags.rewrite };
  const plan = await planFleet(context, nodes, options).finally(progress.clear);
  printReport(io, plan.report, "plan", flags.format ?? "text");
  if (flags.out === undefined) return plan.report;
  await savePlan(flags.out, plan, {
    manifests: flags.file,
    stateFolder: flags["state-dir"],
    nodes: nodes.map(({ name }) => name),
    connect: flags.connect,
    allowSelfSigned: flags["allow-self-signed"],
    ...options,
  });
  io.err(`Saved. To carry it out: fleet apply --plan ${printable(flags.out)}\n`);
  return plan.report;
}

async function fromGit(ref: string, names: string[], flags: Given, io: Io): Promise<Report> {
  const clash = (["out", "connect", "rewrite"] as const).find((name) => flags[name]);
  if (clash) throw new FleetError("usage", `--against reads no radio, so it cannot be used with --${clash}.`);
  const { planAgainst } = await import("../../git/against.ts");
  const { fleet } = openFleet(flags, io).context;
  const report = await planAgainst(fleet, ref, {
    nodes: names.length + flags.tag.length > 0 ? selectNodes(fleet, names, flags.tag) : undefined,
    allowLockout: flags["allow-lockout"],
    planner: { blankReport, contactsOf, guardMesh, findCutovers, describeCutover, enforceGuards },
  });
  printReport(io, report, "plan", flags.format ?? "markdown");
  return report;
}
