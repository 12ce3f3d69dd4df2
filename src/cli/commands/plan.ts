import { planFleet } from "../../apply/plan-fleet.ts";
import { hasChanges, hasFailures } from "../../plan/report.ts";
import { defineCommand } from "../command.ts";
import { CONNECT_FLAGS, FLEET_FLAGS, LOCKOUT_FLAG, REPORT_FLAG, REWRITE_FLAG, SELECT_FLAGS } from "../flags.ts";
import { chooseNodes, openFleet } from "../open-fleet.ts";
import { printReport } from "../print-report.ts";

export default defineCommand({
  description: "Reads the radios and shows what apply would change, and with how many reboots.",
  args: "[NODE…]",
  flags: {
    ...SELECT_FLAGS,
    ...REPORT_FLAG,
    "detailed-exitcode": { type: "boolean", help: "Exit with 2 when there are changes" },
    ...LOCKOUT_FLAG,
    ...REWRITE_FLAG,
    ...CONNECT_FLAGS,
    ...FLEET_FLAGS,
  },
  examples: ["fleet plan", "fleet plan --tag base-camp --format markdown", "fleet plan spare --connect serial://auto"],
  async run({ args, flags }, io) {
    const { context, progress } = openFleet(flags, io);
    const nodes = chooseNodes(context.fleet, args, flags);
    const { report } = await planFleet(context, nodes, {
      allowLockout: flags["allow-lockout"],
      rewrite: flags.rewrite,
    }).finally(progress.clear);
    printReport(io, report, "plan", flags.format);
    return hasFailures(report) ? 1 : flags["detailed-exitcode"] && hasChanges(report) ? 2 : 0;
  },
});
