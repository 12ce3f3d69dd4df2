import type { Place } from "../history/records.ts";
import { formatMeasure } from "./format.ts";

const EARTH_METRES = 6_371_000;
const RADIAN = Math.PI / 180;
const POINTS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];

type Point = Pick<Place, "latitude" | "longitude">;

/** How far north or south of its position a node may be: a channel's precision moves it to the middle of a square. */
export function uncertaintyOf({ precisionBits }: Place): number {
  return precisionBits && precisionBits < 32 ? 2 ** (31 - precisionBits) * 1e-7 * RADIAN * EARTH_METRES : 0;
}

/** `46.55000, 7.98000`, and how rough that is. */
export function formatPlace(place: Place): string {
  const { latitude, longitude } = place;
  const within = uncertaintyOf(place);
  const digits = within > 100 ? 3 : 5;
  return `${latitude.toFixed(digits)}, ${longitude.toFixed(digits)}${within > 5 ? ` ±${formatDistance(within)}` : ""}`;
}

/** The great-circle distance and true bearing: `4.2 km NE (48°)`. */
export function formatCourse(from: Point, to: Point): string {
  const [start, end, east] = [from.latitude * RADIAN, to.latitude * RADIAN, (to.longitude - from.longitude) * RADIAN];
  const x = Math.cos(start) * Math.sin(end) - Math.sin(start) * Math.cos(end) * Math.cos(east);
  const y = Math.cos(end) * Math.sin(east);
  const z = Math.sin(start) * Math.sin(end) + Math.cos(start) * Math.cos(end) * Math.cos(east);
  const metres = Math.atan2(Math.hypot(x, y), z) * EARTH_METRES;
  const bearing = Math.round(Math.atan2(y, x) / RADIAN + 360) % 360;
  return metres < 1
    ? formatDistance(0)
    : `${formatDistance(metres)} ${POINTS[Math.round(bearing / 45) % 8]} (${bearing}°)`;
}

function formatDistance(metres: number): string {
  return metres < 1000 ? formatMeasure(metres, "m", 0) : formatMeasure(metres / 1000, "km");
}
