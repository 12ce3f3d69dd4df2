// Imported as text, so that a compiled executable carries them.
import { posix } from "node:path";
import action from "../../.github/actions/fleet/action.yml" with { type: "text" };
import comment from "../../.github/actions/fleet/comment.sh" with { type: "text" };
import install from "../../.github/actions/fleet/install.sh" with { type: "text" };
import run from "../../.github/actions/fleet/run.sh" with { type: "text" };
import apply from "../../.github/examples/fleet-apply.yml" with { type: "text" };
import drift from "../../.github/examples/fleet-drift.yml" with { type: "text" };
import review from "../../.github/examples/fleet-review.yml" with { type: "text" };
import { DEFAULT_MANIFESTS } from "../manifest/files.ts";
import { FleetError } from "../support/errors.ts";
import { quote } from "../support/text.ts";

/** What is left to do once the files are written. */
export const WORKFLOW_ADVICE: readonly string[] = [
  "In .github/actions/fleet/action.yml, set the default of source to the git URL that you cloned fleet from.",
  "For apply and drift, add a self-hosted runner with the label fleet that reaches the radios. Keep the repository private.",
];

/**
 * The action and its workflows, by their paths from the root of a repository. `manifests` is the path of the manifest
 * file or folder from there. No file needs to be executable.
 */
export function workflowFiles(manifests = DEFAULT_MANIFESTS): Record<string, string> {
  const path = posix.normalize(manifests.replaceAll("\\", "/")).replace(/(?<=.)\/$/, "");
  if (/^(\/|\.\.(\/|$)|\w:)|\$\{\{/.test(path))
    throw new FleetError("usage", `A workflow cannot use ${quote(manifests)}. Name a path within the repository.`);
  const pattern = path.replace(/[*?+[\]!]/g, "\\$&");
  const patterns = path === "." ? ["**"] : [pattern, `${pattern}/**`];
  const fitted = (workflow: string): string =>
    workflow
      .replace(/(?<=manifests: )"fleet"/g, () => JSON.stringify(path))
      .replace(/(?<=paths: \[).*(?=\])/, () => patterns.map((each) => JSON.stringify(each)).join(", "));
  return {
    ".github/actions/fleet/action.yml": action,
    ".github/actions/fleet/install.sh": install,
    ".github/actions/fleet/run.sh": run,
    ".github/actions/fleet/comment.sh": comment,
    ".github/workflows/fleet-review.yml": fitted(review),
    ".github/workflows/fleet-apply.yml": fitted(apply),
    ".github/workflows/fleet-drift.yml": fitted(drift),
  };
}
