import { planFleet } from "../../apply/plan-fleet.ts";
import { carryOut } from "../carry-out.ts";
import { defineCommand } from "../command.ts";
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

export default defineCommand({
  description: "Shows the plan, asks, writes it with the fewest reboots, and reads every radio back.",
  args: "[NODE…]",
  flags: {
    ...YES_FLAG,
    ...SELECT_FLAGS,
    ...REPORT_FLAG,
    canary: { type: "integer", help: "Apply so many nodes first, and the rest only if they are verified" },
    "max-failures": { type: "integer", help: "Start no more nodes once so many have failed" },
    "rollback-on-failure": { type: "boolean", help: "Put a node that fails back as it was" },
    ...LOCKOUT_FLAG,
    ...REWRITE_FLAG,
    ...CONNECT_FLAGS,
    ...FLEET_FLAGS,
  },
  examples: ["fleet apply", "fleet apply --yes --canary 1", "fleet apply spare --connect serial://auto"],
  async run({ args, flags }, io) {
    const { context, progress } = openFleet(flags, io);
    const nodes = chooseNodes(context.fleet, args, flags);
    const options = { allowLockout: flags["allow-lockout"], rewrite: flags.rewrite, exclusive: true };
    const plan = await planFleet(context, nodes, options).finally(progress.clear);
    const rollout = {
      canary: flags.canary,
      maxFailures: flags["max-failures"],
      rollbackOnFailure: flags["rollback-on-failure"],
    };
    return carryOut(plan, flags, rollout, progress, io).finally(plan.release);
  },
});
