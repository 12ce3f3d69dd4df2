import type { FleetNode, FleetView } from "../../../../agent/api/types.ts";
import { formatCount } from "../../../../agent/client/format.ts";
import type { Tone } from "../../parts/layout.tsx";

export type Mark = readonly [Tone, string];

const SYNC = {
  "in-sync": ["good", "In sync"],
  applied: ["good", "In sync"],
  changes: ["warn", "Drifted"],
  unreachable: ["bad", "Unreachable"],
  failed: ["bad", "Failed"],
  skipped: ["idle", "Skipped"],
} as const;
const ALERTS = { silent: ["bad", "Silent"], "battery-low": ["warn", "Low battery"] } as const;
const WORST_FIRST: Tone[] = ["bad", "warn", "idle", "good"];

/** A node's sync state, then its alerts. */
export function marksOf({ report, alerts, isInDrawer }: FleetNode): [Mark, ...Mark[]] {
  const unchecked: Mark = ["idle", isInDrawer ? "In a drawer" : "Not checked"];
  return [report ? SYNC[report.status] : unchecked, ...alerts.map((alert) => ALERTS[alert])];
}

export function toneOf(node: FleetNode): Tone {
  const tones = marksOf(node).map(([tone]) => tone);
  return WORST_FIRST.find((tone) => tones.includes(tone)) ?? "idle";
}

export function needsAttention(node: FleetNode): boolean {
  return ["bad", "warn"].includes(toneOf(node));
}

export function isInSync(node: FleetNode): boolean {
  return marksOf(node)[0][0] === "good";
}

/** Problems first, and otherwise as declared. */
export function sortByNeed(nodes: readonly FleetNode[]): FleetNode[] {
  const rank = (node: FleetNode): number => (needsAttention(node) ? WORST_FIRST.indexOf(toneOf(node)) : 2);
  return [...nodes].sort((one, other) => rank(one) - rank(other));
}

/** The front page's one line. It is good only if that is known of every node in use, now. */
export function judgeFleet({ nodes: declared, link, manifestError, pullError }: FleetView, isCurrent: boolean): Mark {
  const nodes = declared.filter((node) => node.report || !node.isInDrawer);
  const troubled = sortByNeed(nodes.filter(needsAttention));
  const inSync = nodes.filter(isInSync).length;
  const all = formatCount(nodes.length, "node");
  if (!isCurrent) return ["idle", "The fleet's state is not known"];
  if (!link.connected) return ["bad", "The gateway's radio is not connected"];
  if (troubled[0])
    return [toneOf(troubled[0]), `${troubled.length} of ${all} ${troubled.length === 1 ? "needs" : "need"} attention`];
  if (manifestError || pullError) return ["warn", "The manifests in use may be out of date"];
  if (inSync === 0) return ["idle", "No node has been checked"];
  if (inSync < nodes.length) return ["idle", `${inSync} of ${all} in sync, the rest not checked`];
  const inUse = nodes.length < declared.length ? " in use" : "";
  return ["good", nodes.length === 1 ? `The node${inUse} is as declared` : `All ${all}${inUse} are as declared`];
}
