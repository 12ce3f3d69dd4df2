import { planFleet } from "../../apply/plan-fleet.ts";
import { canCompareSecrets, insistOnSameManifests, insistOnSamePlan } from "../../apply/saved-plan.ts";
import { readPlanFile, type SavedPlan } from "../../apply/saved-plan-file.ts";
import { DEFAULT_MANIFESTS } from "../../manifest/files.ts";
import { FleetError } from "../../support/errors.ts";
import { carryOut, offerLessons } from "../carry-out.ts";
import { defineCommand, type Flags, type FlagValues } from "../command.ts";
import {
  CONNECT_FLAGS,
  FLEET_FLAGS,
  LOCKOUT_FLAG,
  REPORT_FLAG,
  REWRITE_FLAG,
  SELECT_FLAGS,
  YES_FLAG,
} from "../flags.ts";
import { chooseNodes, openFleet } from "../open-fleet.ts";

const FLAGS = {
  ...YES_FLAG,
  plan: { type: "string", hint: "FILE", help: "Apply a plan from plan --out, unasked, if nothing has changed since" },
  learn: { type: "boolean", help: "Write the radios' ids and public keys into the manifests" },
  ...SELECT_FLAGS,
  ...REPORT_FLAG,
  canary: { type: "integer", help: "Apply so many nodes first, and the rest only if they are verified" },
  "max-failures": { type: "integer", help: "Start no more nodes once so many have failed" },
  "rollback-on-failure": { type: "boolean", help: "Put a node that fails back as it was" },
  ...LOCKOUT_FLAG,
  ...REWRITE_FLAG,
  ...CONNECT_FLAGS,
  ...FLEET_FLAGS,
  // No default here, as a plan file has its own.
  file: { ...FLEET_FLAGS.file, default: undefined, help: `${FLEET_FLAGS.file.help} (default ${DEFAULT_MANIFESTS})` },
} as const satisfies Flags;

type Input = { args: string[]; flags: FlagValues<typeof FLAGS> };

const OTHER_MACHINE =
  "warning: This plan was made with another state folder. The values of secrets cannot be compared, only which of them are to change.\n";

export default defineCommand({
  description: "Shows the plan, asks, writes it with the fewest reboots, and reads every radio back.",
  args: "[NODE…]",
  flags: FLAGS,
  examples: [
    "fleet apply",
    "fleet apply --yes --canary 1",
    "fleet apply spare --connect serial://auto --learn",
    "fleet apply --plan plan.json",
  ],
  async run(typed, io) {
    const saved = typed.flags.plan === undefined ? undefined : readPlanFile(typed.flags.plan);
    const { args, flags } = saved ? asPlanned(saved, typed) : typed;
    const { context, progress } = openFleet({ ...flags, file: flags.file ?? DEFAULT_MANIFESTS }, io);
    if (saved) insistOnSameManifests(saved, context);
    if (saved && !canCompareSecrets(saved, context)) io.err(io.paintErr("yellow", OTHER_MACHINE));
    const nodes = chooseNodes(context.fleet, args, flags);
    const options = {
      allowLockout: flags["allow-lockout"],
      rewrite: flags.rewrite,
      exclusive: true,
      appliesAtOnce: flags.yes,
    };
    const plan = await planFleet(context, nodes, options).finally(progress.clear);
    const rollout = {
      canary: flags.canary,
      maxFailures: flags["max-failures"],
      rollbackOnFailure: flags["rollback-on-failure"],
    };
    let code: number;
    try {
      if (saved) insistOnSamePlan(saved, plan);
      code = await carryOut(plan, flags, rollout, progress, io);
    } finally {
      await plan.release();
    }
    await offerLessons(plan, flags, io);
    return code;
  },
});

/** The command line with what the plan file fixes. Only where the files are and how to roll out may be given. */
function asPlanned({ request }: SavedPlan, { args, flags }: Input): Input {
  const fixed = {
    connect: request.connect,
    "allow-self-signed": request.allowSelfSigned,
    "allow-lockout": request.allowLockout,
    rewrite: request.rewrite,
  };
  const [clash] = [
    ...(args.length > 0 ? ["node names"] : []),
    ...(flags.tag.length > 0 ? ["--tag"] : []),
    ...(Object.keys(fixed) as (keyof typeof fixed)[]).flatMap((name) =>
      flags[name] && flags[name] !== fixed[name] ? [`--${name}`] : [],
    ),
  ];
  if (clash)
    throw new FleetError(
      "usage",
      `A plan file fixes its nodes and options. Give ${clash} to fleet plan --out instead.`,
    );
  const places = { file: flags.file ?? request.manifests, "state-dir": flags["state-dir"] ?? request.stateFolder };
  return { args: request.nodes, flags: { ...flags, ...fixed, ...places, yes: true } };
}
