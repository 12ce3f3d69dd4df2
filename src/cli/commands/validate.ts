import { validateFleet } from "../../manifest/load.ts";
import { formatProblem } from "../../manifest/problems.ts";
import { count, formatJson } from "../../support/text.ts";
import { defineCommand } from "../command.ts";
import { DEBUG_FLAG, FILE_FLAG, FORMAT_FLAG } from "../flags.ts";

export default defineCommand({
  description: "Checks the manifests and lists every fault. It needs no radio and no secret.",
  flags: { ...FILE_FLAG, ...FORMAT_FLAG, strict: { type: "boolean", help: "Fail on warnings too" }, ...DEBUG_FLAG },
  examples: ["fleet validate", "fleet validate -f site-a.yaml --strict"],
  async run({ flags }, io) {
    const { fleet, problems } = validateFleet(flags.file);
    const errors = problems.filter(({ severity }) => severity === "error").length;
    const valid = fleet !== undefined && !(flags.strict && problems.length > 0);
    if (flags.format === "json") io.out(formatJson({ version: 1, valid, problems }));
    else {
      const lines = problems.map((problem) =>
        io.paintOut(problem.severity === "error" ? "red" : "yellow", formatProblem(problem)),
      );
      const contents =
        fleet &&
        `${count(fleet.nodes.size, "node")}, ${count(fleet.profiles.size, "profile")}, ${count(fleet.channels.size, "channel")}`;
      const verdict = `${valid ? "Valid" : "Not valid"}: ${contents ?? count(errors, "error")}, ${count(problems.length - errors, "warning")}.`;
      io.out(`${[...lines, verdict].join("\n")}\n`);
    }
    return valid ? 0 : 1;
  },
});
