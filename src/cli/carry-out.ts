import { type ApplyOptions, applyFleet, hasWork } from "../apply/apply-fleet.ts";
import { describeLesson, findLessons, writeLessons } from "../apply/learn.ts";
import type { FleetPlan } from "../apply/plan-fleet.ts";
import { renderText } from "../plan/render-text.ts";
import { hasChanges, hasFailures } from "../plan/report.ts";
import { FleetError, failureOf } from "../support/errors.ts";
import { commitOf } from "../support/git.ts";
import { listNames } from "../support/text.ts";
import { confirm, type Io } from "./io.ts";
import { printReport, type ReportFormat } from "./print-report.ts";
import type { Progress } from "./progress.ts";

const INTERRUPTED = "\nInterrupted. A radio may hold changes that it has not saved. Run fleet apply again to finish.\n";

/** Shows a plan, asks, applies it and reports. Gives the exit code. */
export async function carryOut(
  plan: FleetPlan,
  flags: { yes: boolean; format: ReportFormat },
  options: ApplyOptions,
  progress: Progress,
  io: Io,
): Promise<number> {
  const { report, context } = plan;
  const isText = flags.format === "text";
  const mustAsk = !flags.yes && (hasChanges(report) || plan.cutovers.length > 0);
  const willWork = hasWork(plan);
  progress.clear();
  if (willWork && isText) io.out(`${renderText(report, "plan", { paint: io.paintOut })}\n`);
  else if (mustAsk) io.err(`${renderText(report, "plan", { paint: io.paintErr })}\n`);
  if (mustAsk && !io.ask)
    throw new FleetError("usage", "Nothing was written: there is no terminal to ask on. Add --yes.");
  if (mustAsk && !(await confirm(io, "Apply this plan?"))) throw new FleetError("usage", "Nothing was written.");

  const shownNotes = new Map(report.nodes.map(({ name, notes }) => [name, notes.length]));
  const interrupt = (): void => {
    progress.clear();
    io.err(INTERRUPTED);
    process.exit(1);
  };
  process.once("SIGINT", interrupt).once("SIGTERM", interrupt);
  try {
    if (willWork) await applyFleet(plan, { ...options, commit: await commitOf(context.fleet.path) });
  } finally {
    process.off("SIGINT", interrupt).off("SIGTERM", interrupt);
    progress.clear();
  }
  const news = {
    ...report,
    nodes: report.nodes.map((node) => ({ ...node, notes: node.notes.slice(shownNotes.get(node.name)) })),
  };
  printReport(io, willWork && isText ? news : report, "apply", flags.format, willWork);
  return hasFailures(report) ? 1 : 0;
}

/** Offers the ids and public keys that an apply has seen to the manifests. With `yes` nothing is asked. */
export async function offerLessons(plan: FleetPlan, flags: { yes: boolean; learn: boolean }, io: Io): Promise<void> {
  const lessons = findLessons(plan.targets);
  if (lessons.length === 0) return;
  const list = lessons.map((lesson) => `  ${describeLesson(lesson)}\n`).join("");
  if (!flags.learn && (flags.yes || !io.ask)) {
    const names = listNames([...new Set(lessons.map(({ node }) => node))], 10);
    io.err(
      `hint: The id or public key of ${names} is missing or out of date in the manifests. To write it down, apply with --learn.\n`,
    );
    return;
  }
  if (!flags.learn) {
    io.err(`\nThe manifests do not have these yet:\n${list}`);
    if (!(await confirm(io, "Write them down?"))) return;
  }
  const error = await failureOf(() => writeLessons(plan.context.fleet.path, lessons));
  if (error) {
    const outcome = "The radios are as reported, but these could not be written to the manifests:";
    throw new FleetError(error.code, `${outcome}\n${list}${error.message}`);
  }
  io.err(flags.learn ? `Written to the manifests:\n${list}` : "Written to the manifests.\n");
}
