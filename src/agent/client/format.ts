import type { MeshNode } from "../history/records.ts";

const WHOLE = new Intl.NumberFormat();
const CLOCK = new Intl.DateTimeFormat(undefined, { hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
const DAY = new Intl.DateTimeFormat(undefined, { weekday: "short", day: "numeric", month: "short", year: "numeric" });
const SHORT_DAY = new Intl.DateTimeFormat(undefined, { day: "numeric", month: "short" });

/** Stands for a value that is not known. */
export const NOTHING = "–";

export function formatNumber(amount: number): string {
  return WHOLE.format(amount);
}

/** `1 node`, `2,000 nodes`. */
export function formatCount(amount: number, noun: string): string {
  return `${formatNumber(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}

/** `-7.3 dB`, `12%`. */
export function formatMeasure(value: number | null | undefined, unit: string, digits = 1): string {
  if (value === null || value === undefined) return NOTHING;
  return `${formatNumber(Number(value.toFixed(digits)) || 0)}${/^%?$/.test(unit) ? "" : "\u00a0"}${unit}`;
}

/** A length of time in its largest unit, rounded down: `5 min`, `47 h`, `2 d`. */
export function formatSpan(seconds: number): string {
  if (seconds < 60) return `${Math.floor(seconds)}\u00a0s`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)}\u00a0min`;
  return seconds < 2 * 86_400 ? `${Math.floor(seconds / 3600)}\u00a0h` : `${Math.floor(seconds / 86_400)}\u00a0d`;
}

export function formatAge(seconds: number): string {
  return seconds < 60 ? "just now" : `${formatSpan(seconds)} ago`;
}

export function formatClock(time: number): string {
  return CLOCK.format(time * 1000);
}

export function formatDay(time: number): string {
  return DAY.format(time * 1000);
}

export function isSameDay(one: number, other: number): boolean {
  return new Date(one * 1000).toDateString() === new Date(other * 1000).toDateString();
}

export function formatShortDay(time: number): string {
  return SHORT_DAY.format(time * 1000);
}

export function formatMoment(time: number): string {
  return `${formatDay(time)}, ${formatClock(time)}`;
}

export function formatHops(hops: number): string {
  return hops === 0 ? "Direct" : formatCount(hops, "hop");
}

/** How the gateway hears a node. */
export function formatRoute({ isSelf, viaMqtt, hopsAway }: MeshNode): string {
  if (isSelf) return "Gateway";
  if (viaMqtt) return "MQTT";
  return hopsAway === null ? NOTHING : formatHops(hopsAway);
}

/** `TEXT_MESSAGE_APP` and `meshHost` as `Text message` and `Mesh host`. */
export function formatWords(name: string): string {
  const words = name.replace(/_APP$/, "").replace(/([a-z])([A-Z])/g, "$1 $2");
  return words.charAt(0).toUpperCase() + words.slice(1).replaceAll("_", " ").toLowerCase();
}

export function formatHardware({ hwModel }: MeshNode): string {
  return hwModel && hwModel !== "UNSET" ? hwModel.replaceAll("_", " ") : NOTHING;
}

/** What to call a node. A name of blanks only would be a link that nobody can see. */
export function nameNode(node: { id: string; long: string | null; short: string | null }): string {
  return node.long?.trim() || node.short?.trim() || node.id;
}

/** Seven digits, and `-dirty` if it has that. */
export function shortenCommit(commit: string): string {
  return commit.replace(/^([\da-f]{7})[\da-f]+/, "$1");
}
