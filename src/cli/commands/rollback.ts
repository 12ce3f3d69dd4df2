import { planFleet } from "../../apply/plan-fleet.ts";
import { nodeAtSnapshot } from "../../apply/rollback.ts";
import { FleetError } from "../../support/errors.ts";
import { carryOut } from "../carry-out.ts";
import { defineCommand } from "../command.ts";
import { CONNECT_FLAGS, FLEET_FLAGS, LOCKOUT_FLAG, REPORT_FLAG, YES_FLAG } from "../flags.ts";
import { chooseNodes, openFleet } from "../open-fleet.ts";

export default defineCommand({
  description:
    "Plans and applies the snapshot that was taken before a node's last apply. The manifests stay as they are.",
  args: "NODE…",
  flags: {
    snapshot: { type: "string", hint: "N", help: "An earlier snapshot, as fleet history numbers them" },
    ...YES_FLAG,
    ...REPORT_FLAG,
    ...LOCKOUT_FLAG,
    ...CONNECT_FLAGS,
    ...FLEET_FLAGS,
  },
  examples: ["fleet rollback ridge", "fleet rollback ridge --snapshot 3"],
  async run({ args, flags }, io) {
    if (flags.snapshot !== undefined && args.length > 1)
      throw new FleetError("usage", "Each node numbers its own snapshots. Name one node.");
    const { context, progress } = openFleet(flags, io);
    const nodes = chooseNodes(context.fleet, args, flags).map((node) => nodeAtSnapshot(context, node, flags.snapshot));
    const plan = await planFleet(context, nodes, { allowLockout: flags["allow-lockout"], exclusive: true }).finally(
      progress.clear,
    );
    return carryOut(plan, flags, { isRollback: true }, progress, io).finally(plan.release);
  },
});
