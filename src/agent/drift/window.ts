import { DAYS, type MaintenanceWindow } from "../../manifest/agents-config.ts";

/** Whether corrections may start at this date. A window that runs past midnight belongs to the day that it opens on. */
export function isOpen(window: MaintenanceWindow | undefined, date: number): boolean {
  if (!window) return true;
  const { from, to, days, timezone: timeZone } = window;
  const style = { timeZone, weekday: "short", hour: "numeric", minute: "numeric", hourCycle: "h23" } as const;
  const parts = new Intl.DateTimeFormat("en-US", style).formatToParts(date);
  const part = (type: string): string => parts.find((each) => each.type === type)?.value.toLowerCase() ?? "";
  const minute = Number(part("hour")) * 60 + Number(part("minute"));
  const today = DAYS.indexOf(part("weekday") as (typeof DAYS)[number]);
  const opensOn = (day: number): boolean => days.some((name) => name === DAYS.at(day));
  if (from < to) return opensOn(today) && minute >= from && minute < to;
  return minute >= from ? opensOn(today) : minute < to && opensOn(today - 1);
}

/** Such as `02:00 to 04:30`. */
export function describeWindow({ from, to, days, timezone }: MaintenanceWindow): string {
  const time = (minutes: number): string =>
    [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
  return [`${time(from)} to ${time(to)}`, timezone, days.length < DAYS.length && `on ${days.join(", ")}`]
    .filter(Boolean)
    .join(" ");
}
