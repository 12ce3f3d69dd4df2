import { printable } from "../../support/text.ts";
import { type Check, tally } from "./check.ts";

/** The checks as JUnit XML, with a suite for each group. A warning is a pass with output. */
export function renderJunit(checks: readonly Check[]): string {
  const suites = [...Map.groupBy(checks, ({ group }) => group)].flatMap(([group, members]) => [
    `  <testsuite name="${xml(group)}" ${totals(members)} skipped="${tally(members).skip}">`,
    ...members.map(renderCase),
    "  </testsuite>",
  ]);
  const head = ['<?xml version="1.0" encoding="UTF-8"?>', `<testsuites name="fleet doctor" ${totals(checks)}>`];
  return `${[...head, ...suites, "</testsuites>"].join("\n")}\n`;
}

function renderCase({ group, name, status, detail, seconds }: Check): string {
  const text = xml(detail);
  const body = {
    pass: `<system-out>${text}</system-out>`,
    warn: `<system-out>warning: ${text}</system-out>`,
    fail: `<failure message="${text}">${text}</failure>`,
    skip: `<skipped message="${text}"/>`,
  }[status];
  return `    <testcase classname="${xml(group)}" name="${xml(name)}" time="${seconds.toFixed(3)}">${body}</testcase>`;
}

function totals(checks: readonly Check[]): string {
  const seconds = checks.reduce((sum, check) => sum + check.seconds, 0);
  return `tests="${checks.length}" failures="${tally(checks).fail}" errors="0" time="${seconds.toFixed(3)}"`;
}

// XML has no way at all to write most control characters, or these last two.
function xml(text: string): string {
  const lines = text
    .toWellFormed()
    .replace(/[\ufffe\uffff]/g, "\ufffd")
    .split("\n");
  return lines.map((line) => Bun.escapeHTML(printable(line))).join("&#10;");
}
