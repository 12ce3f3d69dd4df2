import type { Clock } from "../../support/clock.ts";
import { FleetError } from "../../support/errors.ts";

/** Only `fail` fails a run. `warn` is for what this fleet does not need, or what works and should be mended. */
export type CheckStatus = "pass" | "warn" | "fail" | "skip";

export interface Verdict {
  status: CheckStatus;
  detail: string;
}

export interface Check extends Verdict {
  /** Such as `programs` or `traceroute`. */
  group: string;
  name: string;
  seconds: number;
}

/** Runs one check. A `FleetError` is its failure, and stops no other. */
export type Examine = (group: string, name: string, work: () => Verdict | Promise<Verdict>) => Promise<Check>;

export const pass = (detail: string): Verdict => ({ status: "pass", detail });
export const warn = (detail: string): Verdict => ({ status: "warn", detail });
export const fail = (detail: string): Verdict => ({ status: "fail", detail });
export const skip = (detail: string): Verdict => ({ status: "skip", detail });

/** `onCheck` gets each result as it comes. */
export function examiner(clock: Clock, onCheck: (check: Check) => void): Examine {
  return async (group, name, work) => {
    const startedAt = clock.now();
    let verdict: Verdict;
    try {
      verdict = await work();
    } catch (error) {
      if (!(error instanceof FleetError)) throw error;
      verdict = fail(error.message);
    }
    const check = { group, name, ...verdict, seconds: Math.round(clock.now() - startedAt) / 1000 };
    onCheck(check);
    return check;
  };
}

export function tally(checks: readonly Check[]): Record<CheckStatus, number> {
  const counts = { pass: 0, warn: 0, fail: 0, skip: 0 };
  for (const { status } of checks) counts[status]++;
  return counts;
}
