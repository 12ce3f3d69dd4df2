import type { Site } from "../agent/sites/read.ts";
import { printable } from "../support/text.ts";
import { formatAge, table } from "./commands/node/print.ts";
import type { Io } from "./io.ts";

const HEADING = ["SITE", "AGENT", "RADIO", "DRIFT", "COMMIT", "APPLIED", "FLEET"];

/** The sites' part of `fleet status`, with a blank line after it. Nothing without sites. */
export function siteLines(io: Io, sites: readonly Site[]): string[] {
  if (sites.length === 0) return [];
  const short = (commit?: string | null): string | undefined => commit?.replace(/^([\da-f]{8})[\da-f]+/, "$1");
  const rows = sites.map(({ site, state, at, status }) => {
    const age = state === "online" || at === null ? "" : `, heard ${formatAge(new Date(at).toISOString())}`;
    const radio = state === "online" && status && (status.link.connected ? "connected" : "down");
    return [
      site,
      `${state}${age}`,
      radio,
      status?.drift,
      short(status?.commit),
      short(status?.appliedCommit),
      status?.fleet,
    ];
  });
  const remarks = sites.flatMap(({ site, state, status }) =>
    [
      state === "online" && status?.link.lastError,
      status?.manifestError,
      status?.pullError && `git pull: ${status.pullError}`,
    ].flatMap((remark) => (remark ? printable(`${site}: ${remark.replaceAll("\n", " ")}`) : [])),
  );
  return [...table(io, HEADING, rows), ...remarks, ""];
}

export function isTroubled({ state, status }: Site): boolean {
  return state !== "online" || !status?.link.connected;
}
