import { renderMarkdown } from "../plan/render-markdown.ts";
import { renderText } from "../plan/render-text.ts";
import type { Report, ReportKind } from "../plan/report.ts";
import { formatJson } from "../support/text.ts";
import type { Io } from "./io.ts";

export type ReportFormat = "text" | "json" | "markdown";

export function printReport(io: Io, report: Report, kind: ReportKind, format: ReportFormat, brief = false): void {
  if (format === "json") io.out(formatJson(report));
  else
    io.out(
      format === "markdown" ? renderMarkdown(report, kind) : renderText(report, kind, { paint: io.paintOut, brief }),
    );
}
