import { findField } from "../../../firmware/fields.ts";
import { formatPlain } from "../../../firmware/present.ts";
import type { Changed } from "../../../operate/change.ts";
import type { Drift } from "../../../operate/declared.ts";
import { describeChange } from "../../../plan/report.ts";
import { alignColumns, count, printable } from "../../../support/text.ts";
import type { Io } from "../../io.ts";
import { labelOf, printResult, printWarnings } from "./print.ts";

/** A change in the manner of a plan, and then on stderr its drift. */
export function printChanged(io: Io, flags: { format: "text" | "json" }, changed: Changed, more: string[] = []): void {
  const { status, name, changes, notes, drift } = changed;
  const cost = `${count(changed.writes, "write")}, ${count(changed.reboots, "reboot")}`;
  const outcome = {
    applied: `${changed.unverified.length > 0 ? "written" : "written and verified"}: ${cost}`,
    changes: `would take ${cost}`,
    "in-sync": "has that already",
  };
  const rows = changes.map((change) => [
    change.path,
    describeChange(change).join(" → "),
    printable(change.reason ?? ""),
  ]);
  printResult(io, flags, changed, [
    `${labelOf(changed)} ${outcome[status]}.`,
    ...[...alignColumns(rows), ...notes.map((note) => `note: ${printable(note)}`)].map((line) => `    ${line}`),
    ...more,
  ]);
  if (drift.length === 0 || flags.format === "json") return;
  printWarnings(
    io,
    drift.map((each) => describeDrift(each, status === "changes" ? "would be" : "is")),
  );
  io.err(`fleet apply ${name} would change that back. To keep it, edit the manifests.\n`);
}

function describeDrift({ path, declared, origin }: Drift, verb: string): string {
  const field = findField(path);
  if (declared === null) return `This may be drift: ${origin} declares ${path}.`;
  return `This ${verb} drift: ${origin} declares ${field?.secret ? `another ${path}` : `${path}: ${formatPlain(field, declared)}`}.`;
}
