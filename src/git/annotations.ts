import { realpathSync } from "node:fs";
import { dirname, relative } from "node:path";
import type { Problem } from "../manifest/problems.ts";
import { git } from "../support/git.ts";

const escapeWith = (pattern: RegExp, text: string): string => text.replace(pattern, encodeURIComponent);

/** One workflow command, which GitHub shows at that place in a pull request. */
export function formatAnnotation({
  severity,
  message,
  ...place
}: Pick<Problem, "severity" | "message"> & Partial<Problem>): string {
  const at = place.file && ` file=${escapeWith(/[%\r\n:,]/g, place.file)},line=${place.line},col=${place.column}`;
  return `::${severity}${at ?? ""}::${escapeWith(/[%\r\n]/g, message)}`;
}

/** Problems as annotations, with their paths from the root of the repository. Errors go first, as GitHub shows only so many. */
export async function annotate(problems: readonly Problem[], env: NodeJS.ProcessEnv): Promise<string[]> {
  const [first] = problems;
  if (!first) return [];
  // A checkout has no .git where the runner has no git.
  const top = (await git(dirname(first.file), "rev-parse", "--show-toplevel"))?.replace(/\n$/, "");
  const root = realpathSync(top || env.GITHUB_WORKSPACE || ".");
  return problems
    .toSorted((a, b) => a.severity.localeCompare(b.severity))
    .map((problem) =>
      formatAnnotation({ ...problem, file: relative(root, realpathSync(problem.file)).replaceAll("\\", "/") }),
    );
}
