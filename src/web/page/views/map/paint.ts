import type { Map as LeafletMap, Point } from "leaflet";
import { uncertaintyOf } from "../../../../agent/client/place.ts";
import { readColour } from "../../state/theme.ts";
import type { Scene, Spot } from "./scene.ts";

type Pen = CanvasRenderingContext2D;
type Box = [left: number, top: number, right: number, bottom: number];

const COLOURS = { gateway: "accent", troubled: "plot-2", declared: "plot", other: "edge" };
const GRID_STEPS = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30];
const GRID_PIXELS = 130;
/** In dB: below it a link's quality is `weak` or `bad`. */
const WEAK = -7;
/** With more nodes in view, only the fleet's are named. */
const CROWD = 200;
const MANY_LINKS = 300;

/** Lines of latitude and longitude, which stand in for tiles. */
export function paintGrid(pen: Pen, map: LeafletMap): void {
  const [bounds, size] = [map.getBounds(), map.getSize()];
  const least = ((bounds.getEast() - bounds.getWest()) / size.x) * GRID_PIXELS;
  const step = GRID_STEPS.find((degrees) => degrees >= least) ?? 90;
  const name = (degrees: number, sides: string): string =>
    `${Number(Math.abs(degrees).toFixed(3))}°${sides[Number(degrees < 0)]}`;
  const [line, text] = [readColour("line"), readColour("muted")];
  pen.font = fontOf(400, 11);
  for (let east = Math.ceil(bounds.getWest() / step); east * step < bounds.getEast(); east++) {
    const { x } = map.latLngToContainerPoint([0, east * step]);
    Object.assign(pen, { fillStyle: line }).fillRect(x, 0, 1, size.y);
    const wrapped = map.wrapLatLng([0, east * step]).lng;
    Object.assign(pen, { fillStyle: text }).fillText(name(wrapped, "EW"), x + 4, size.y - 6);
  }
  for (let north = Math.ceil(bounds.getSouth() / step); north * step < bounds.getNorth(); north++) {
    const { y } = map.latLngToContainerPoint([north * step, 0]);
    Object.assign(pen, { fillStyle: line }).fillRect(0, y, size.x, 1);
    if (y < size.y - 20) Object.assign(pen, { fillStyle: text }).fillText(name(north * step, "NS"), 6, y - 4);
  }
}

/** Links, then nodes, then as many names as have room. */
export function paintScene(
  pen: Pen,
  map: LeafletMap,
  { spots, pairs }: Scene,
  { selected, pointOf }: { selected: string | undefined; pointOf(spot: Spot): Point },
): void {
  const size = map.getSize();
  const points = new Map(spots.map((spot) => [spot, pointOf(spot)]));
  const colours = Object.fromEntries(Object.entries(COLOURS).map(([kind, name]) => [kind, readColour(name)]));
  const [edge, accent, card] = [readColour("edge"), readColour("accent"), readColour("card")];

  for (const { ends, snr } of pairs) {
    const [one, other] = ends.map((spot) => points.get(spot));
    if (!one || !other || !overlaps(boxAround(one, other), [0, 0, size.x, size.y])) continue;
    const isChosen = ends.some(({ id }) => id === selected);
    const isFaint = !isChosen && pairs.length > MANY_LINKS;
    Object.assign(pen, { strokeStyle: isChosen ? accent : edge, lineWidth: isChosen ? 2.5 : isFaint ? 0.5 : 1.3 });
    pen.setLineDash(!isFaint && (snr === null || snr < WEAK) ? [5, 5] : []);
    pen.beginPath();
    pen.moveTo(one.x, one.y);
    pen.lineTo(other.x, other.y);
    pen.stroke();
  }
  pen.setLineDash([]);

  const shown = [...points]
    .filter(([, { x, y }]) => x > -10 && y > -10 && x < size.x + 10 && y < size.y + 10)
    .sort(([one], [other]) => Number(other.id === selected) - Number(one.id === selected));
  for (const [{ id, kind, place }, point] of [...shown].reverse()) {
    if (id === selected) {
      const metres = map.distance(map.containerPointToLatLng(point), map.containerPointToLatLng(point.add([100, 0])));
      Object.assign(pen, { fillStyle: `${accent}30`, strokeStyle: accent, lineWidth: 1.5 });
      paintShape(pen, point, Math.max(15, (100 * uncertaintyOf(place)) / metres), 0);
    }
    Object.assign(pen, { fillStyle: colours[kind], strokeStyle: card, lineWidth: kind === "other" ? 1.5 : 2 });
    if (kind === "gateway" || kind === "troubled") paintShape(pen, point, 11, kind === "gateway" ? 4 : 3);
    else paintShape(pen, point, kind === "other" ? 5 : 8, 0);
  }
  const named = shown.filter(([{ id, kind }]) => shown.length <= CROWD || kind !== "other" || id === selected);
  paintLabels(pen, named, size.x, selected);
}

/** A regular polygon with a corner at the top, or with no corners a circle. */
function paintShape(pen: Pen, { x, y }: Point, radius: number, corners: number): void {
  pen.beginPath();
  if (corners === 0) pen.arc(x, y, radius, 0, 2 * Math.PI);
  for (let corner = 0; corner < corners; corner++) {
    const angle = (2 * Math.PI * corner) / corners;
    pen.lineTo(x + radius * Math.sin(angle), y - radius * Math.cos(angle));
  }
  pen.closePath();
  pen.fill();
  pen.stroke();
}

function paintLabels(pen: Pen, named: [Spot, Point][], width: number, selected: string | undefined): void {
  const taken = named.map(([, { x, y }]): Box => [x - 6, y - 6, x + 6, y + 6]);
  const fonts = [fontOf(400, 12), fontOf(600, 13)];
  Object.assign(pen, {
    fillStyle: readColour("text"),
    strokeStyle: readColour("page"),
    lineWidth: 4,
    lineJoin: "round",
  });
  for (const [{ id, label, kind }, { x, y }] of named.slice(0, CROWD)) {
    pen.font = fonts[Number(kind !== "other")] ?? "";
    const [length, gap] = [
      Math.min(180, pen.measureText(label).width),
      id === selected ? 19 : kind === "other" ? 9 : 13,
    ];
    const corners = [
      [x + gap, y - 8],
      [x - gap - length, y - 8],
      [x - length / 2, y + gap - 2],
      [x - length / 2, y - gap - 14],
    ];
    const box = corners
      .map(([left = 0, top = 0]): Box => [left, top, left + length, top + 16])
      .find((box) => box[0] >= 0 && box[2] <= width && !taken.some((other) => overlaps(box, other)));
    if (!box) continue;
    taken.push(box);
    pen.strokeText(label, box[0], box[1] + 12.5, length);
    pen.fillText(label, box[0], box[1] + 12.5, length);
  }
}

function boxAround(one: Point, other: Point): Box {
  return [Math.min(one.x, other.x), Math.min(one.y, other.y), Math.max(one.x, other.x), Math.max(one.y, other.y)];
}

function overlaps(one: Box, other: Box): boolean {
  return one[0] <= other[2] && other[0] <= one[2] && one[1] <= other[3] && other[1] <= one[3];
}

function fontOf(weight: number, pixels: number): string {
  return `${weight} ${pixels}px ${getComputedStyle(document.body).fontFamily}`;
}
