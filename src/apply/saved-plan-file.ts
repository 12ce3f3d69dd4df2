import { createHash } from "node:crypto";
import type { Report } from "../plan/report.ts";
import { FleetError } from "../support/errors.ts";
import { readText } from "../support/read-text.ts";
import { formatJson, printable } from "../support/text.ts";
import { writeFileAtomically } from "../support/write-file.ts";

const KIND = "fleet plan";
const PLAN_VERSION = 1;
export const MAX_PLAN_BYTES = 64 * 2 ** 20;
const AGAIN = "Make a new one with fleet plan --out FILE.";

/** Short digests, by the name of what each stands for. */
export type Digests = Record<string, string>;

/** The command line that a plan was made with. Paths are as they were typed. */
export interface PlanRequest {
  manifests: string;
  stateFolder?: string;
  nodes: string[];
  connect?: string;
  allowSelfSigned: boolean;
  allowLockout: boolean;
  rewrite: boolean;
}

/** What a plan rests on. Digests under `keyed` mean nothing without the key, which stays in the state folder. */
export interface Premises {
  /** What the manifests declare, by node. */
  declared: Digests;
  /** By node, then by path. */
  radios: Record<string, Digests>;
  keyed: { keyId: string; files: Digests; secrets: Record<string, Digests>; radios: Record<string, Digests> };
}

/** A plan as `plan --out` writes it. */
export interface SavedPlan {
  /** ISO 8601. */
  madeAt: string;
  commit: string | null;
  request: PlanRequest;
  /** Without the fingerprints of secret keys. */
  report: Report;
  premises: Premises;
}

export function writePlanFile(path: string, plan: SavedPlan): void {
  const content = { kind: KIND, version: PLAN_VERSION, ...plan };
  writeFileAtomically(path, formatJson({ ...content, checksum: checksumOf(content) }));
}

/** Reads a plan file, however it was saved or indented since. Anything else is refused with a `file` error. */
export function readPlanFile(path: string): SavedPlan {
  const refuse = (cause: string): never => {
    throw new FleetError("file", `${printable(path)} ${cause}`);
  };
  const text = readText(path, MAX_PLAN_BYTES);
  let parsed: Record<string, unknown> = {};
  try {
    parsed = Object(JSON.parse(text));
  } catch {
    if (text.includes(`"${KIND}"`)) refuse(`is damaged or cut short: it is not valid JSON. ${AGAIN}`);
  }
  const { checksum, ...content } = parsed;
  if (content.kind !== KIND) {
    const likeness = Array.isArray(content.nodes) ? "a report from --format json, not a plan file" : "not a plan file";
    refuse(`is ${likeness}. Make one with fleet plan --out FILE.`);
  }
  if (typeof content.version === "number" && content.version > PLAN_VERSION)
    refuse(
      `was written by a newer fleet (plan version ${content.version}). Update fleet, or plan again with this one.`,
    );
  if (!isPlan(content) || checksum !== checksumOf(content))
    refuse(`was edited or damaged after it was saved: its checksum does not match. ${AGAIN}`);
  return content as unknown as SavedPlan;
}

const MAX_DEPTH = 12;

function isPlan({ version, request, report, premises }: Record<string, unknown>): boolean {
  const { declared, radios, keyed } = Object(premises);
  const { manifests, nodes } = Object(request);
  return (
    version === PLAN_VERSION &&
    typeof manifests === "string" &&
    [nodes, Object(report).nodes].every(Array.isArray) &&
    [declared, radios, keyed?.files, keyed?.secrets, keyed?.radios].every((part) => part instanceof Object)
  );
}

/** It shows a slip or a damaged copy. It is no signature. */
function checksumOf(content: object): string {
  const sorted = (value: unknown, depth: number): unknown => {
    if (typeof value !== "object" || value === null) return value;
    if (depth > MAX_DEPTH) return "too deep";
    if (Array.isArray(value)) return value.map((item) => sorted(item, depth + 1));
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    return {
      entries: entries.sort(([a], [b]) => (a < b ? -1 : 1)).map(([key, item]) => [key, sorted(item, depth + 1)]),
    };
  };
  return createHash("sha256")
    .update(JSON.stringify(sorted(content, 0)))
    .digest("hex");
}
