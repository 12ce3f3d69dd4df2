import { annotate, formatAnnotation } from "../../git/annotations.ts";
import { type Validation, validateFleet } from "../../manifest/load.ts";
import { formatProblem } from "../../manifest/problems.ts";
import { hasCode } from "../../support/errors.ts";
import { count, formatJson } from "../../support/text.ts";
import { defineCommand } from "../command.ts";
import { DEBUG_FLAG, FILE_FLAG, FORMAT_FLAG } from "../flags.ts";
import type { Io } from "../io.ts";

export default defineCommand({
  description: "Checks the manifests and lists every fault. It needs no radio and no secret.",
  flags: {
    ...FILE_FLAG,
    format: { ...FORMAT_FLAG.format, choices: ["text", "json", "github"] },
    strict: { type: "boolean", help: "Fail on warnings too" },
    ...DEBUG_FLAG,
  },
  examples: ["fleet validate", "fleet validate -f site-a.yaml --strict"],
  async run({ flags }, io) {
    const annotates = flags.format === "github" || (flags.format === "text" && io.env.GITHUB_ACTIONS === "true");
    const { fleet, problems } = annotates ? validateOrAnnotate(flags.file, io) : validateFleet(flags.file);
    const errors = problems.filter(({ severity }) => severity === "error").length;
    const valid = fleet !== undefined && !(flags.strict && problems.length > 0);
    if (flags.format === "json") io.out(formatJson({ version: 1, valid, problems }));
    else {
      const lines = annotates
        ? await annotate(problems, io.env)
        : problems.map((problem) =>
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

/** A file that cannot be read is no problem with a place, and is to be seen in the pull request all the same. */
function validateOrAnnotate(path: string, io: Io): Validation {
  try {
    return validateFleet(path);
  } catch (error) {
    if (hasCode(error, "file")) io.out(`${formatAnnotation({ severity: "error", message: error.message })}\n`);
    throw error;
  }
}
