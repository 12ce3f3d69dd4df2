import { expect, test } from "bun:test";
import { isOpen } from "../../../src/agent/drift/window.ts";
import { DAYS } from "../../../src/manifest/agents-config.ts";

// 4 January 2026 is a Sunday.
test.each([
  ["2026-01-04T02:00Z", 120, 240, DAYS, "UTC", true],
  ["2026-01-04T04:00Z", 120, 240, DAYS, "UTC", false],
  ["2026-01-04T03:00Z", 120, 240, ["mon"], "UTC", false],
  ["2026-01-04T23:30Z", 1380, 60, ["sun"], "UTC", true],
  ["2026-01-05T00:30Z", 1380, 60, ["sun"], "UTC", true],
  ["2026-01-04T00:30Z", 1380, 60, ["sun"], "UTC", false],
  ["2026-01-04T17:00Z", 0, 0, ["sun"], "UTC", true],
  ["2026-01-05T17:00Z", 0, 0, ["sun"], "UTC", false],
  ["2026-01-04T13:30Z", 120, 180, ["mon"], "Pacific/Auckland", true],
  ["2026-07-01T00:30Z", 120, 180, DAYS, "Europe/Zurich", true],
  ["2026-01-01T00:30Z", 120, 180, DAYS, "Europe/Zurich", false],
])("at %s, from minute %d to %d on %j in %s: %p", (date, from, to, days, timezone, expected) => {
  expect(isOpen({ from, to, days, timezone }, Date.parse(date))).toBe(expected);
});
