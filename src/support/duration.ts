const UNITS = { w: 604_800, d: 86_400, h: 3600, m: 60, s: 1 } as const;
const PART = /(\d+(?:\.\d+)?) ?(w|d|h|min|m|s) ?/gi;

/** The spelling of a duration, for JSON Schemas. */
export const DURATION_PATTERN = "^([0-9]+(\\.[0-9]+)? ?([wdhmsWDHMS]|min) ?)+$";

/** Seconds from `90`, `90s`, `1.5h` or `1h30m`. Nothing for other text, or for a fraction of a second. */
export function parseDuration(text: string): number | undefined {
  if (/^\d+$/.test(text)) return Number(text);
  if (text === "" || text.length > 40 || text.replace(PART, "") !== "") return undefined;
  const seconds = [...text.matchAll(PART)].reduce(
    (sum, [, amount, unit = ""]) => sum + Number(amount) * UNITS[unit.charAt(0).toLowerCase() as keyof typeof UNITS],
    0,
  );
  return Math.abs(seconds - Math.round(seconds)) < 1e-6 ? Math.round(seconds) : undefined;
}

/** Whole seconds, exactly, as {@link parseDuration} reads them: `1h30m`. */
export function formatDuration(seconds: number): string {
  let rest = Math.round(seconds);
  let text = "";
  for (const unit of ["d", "h", "m", "s"] as const) {
    if (rest >= UNITS[unit]) text += `${Math.floor(rest / UNITS[unit])}${unit}`;
    rest %= UNITS[unit];
  }
  return text || "0s";
}
