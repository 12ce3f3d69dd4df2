// The only file that imports Leaflet's code, so that it loads when the map is first opened.
import * as L from "leaflet";
import { scheme } from "../../state/theme.ts";
import { paintGrid, paintScene } from "./paint.ts";
import type { Scene, Spot } from "./scene.ts";

/** In pixels: a fingertip's reach. */
const REACH = 22;
const CLOSEST_FIT = 15;

export interface Atlas {
  /** The first scene sets the view: around the fleet, or without one around all. */
  show(scene: Scene, selected: string | undefined): void;
  fitAll(): void;
  zoom(steps: number): void;
  remove(): void;
}

export interface AtlasOptions {
  tiles: string | null;
  onSelect(id: string | undefined): void;
  /** Whether any tile of the last view came. */
  onTiles(hasTiles: boolean): void;
}

/** Leaflet moves the view and loads tiles. The mesh is on one canvas above that, which thousands of nodes do not slow. */
export function createAtlas(box: HTMLElement, { tiles, onSelect, onTiles }: AtlasOptions): Atlas {
  const map = L.map(box, {
    center: [0, 0],
    zoom: 2,
    minZoom: 1,
    maxZoom: 18,
    zoomSnap: tiles ? 1 : 0.25,
    zoomAnimation: false,
    zoomControl: false,
    attributionControl: false,
  });
  const canvas = L.DomUtil.create("canvas", "mesh", box);
  let scene: Scene = { spots: [], pairs: [] };
  let selected: string | undefined;
  let hasTiles = false;
  let frame = 0;

  // A mesh that spans the date line stays in one piece.
  const placeOf = ({ place: { latitude, longitude } }: Spot): L.LatLng =>
    L.latLng(latitude, longitude + 360 * Math.round(((scene.spots[0]?.place.longitude ?? 0) - longitude) / 360));
  const pointOf = (spot: Spot): L.Point => map.latLngToContainerPoint(placeOf(spot));
  const fit = (spots: Spot[]): void => {
    const padding = map.getSize().divideBy(8);
    map.fitBounds(L.latLngBounds(spots.map(placeOf)), { padding, maxZoom: CLOSEST_FIT, animate: false });
  };
  // One node with a wrong position, or heard through MQTT, must not shrink the fleet to a dot.
  const findNeighbourhood = (): Spot[] => {
    const own = scene.spots.filter(({ kind }) => kind !== "other");
    const area = own.length > 1 ? L.latLngBounds(own.map(placeOf)).pad(1) : undefined;
    return scene.spots.filter((spot) => area?.contains(placeOf(spot)) ?? true);
  };
  const paint = (): void => {
    const [{ x, y }, pen] = [map.getSize(), canvas.getContext("2d")];
    if (!pen) return;
    [canvas.width, canvas.height] = [x * devicePixelRatio, y * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    if (!hasTiles) paintGrid(pen, map);
    paintScene(pen, map, scene, { selected, pointOf });
  };
  const repaint = (): void => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(paint);
  };
  const findAt = (point: L.Point): Spot | undefined => {
    let [nearest, least]: [Spot | undefined, number] = [undefined, REACH];
    for (const spot of scene.spots) {
      const distance = pointOf(spot).distanceTo(point);
      if (distance < least) [nearest, least] = [spot, distance];
    }
    return nearest;
  };

  L.control.scale({ imperial: false, position: "bottomright" }).addTo(map);
  map.on("move zoom viewreset resize", repaint);
  map.on("click", ({ containerPoint }) => onSelect(findAt(containerPoint)?.id));
  map.on("mousemove", ({ containerPoint }) => box.classList.toggle("pointing", findAt(containerPoint) !== undefined));
  let loaded = 0;
  // Public tile servers refuse a request that names no origin.
  const layer = tiles ? L.tileLayer(tiles, { referrerPolicy: "origin" }) : undefined;
  layer?.on("tileload", () => loaded++);
  layer?.on("load", () => {
    [hasTiles, loaded] = [loaded > 0, 0];
    onTiles(hasTiles);
    repaint();
  });
  const observer = new ResizeObserver(() => map.invalidateSize());
  observer.observe(box);
  const stopFollowing = scheme.follow(repaint);

  return {
    show(next, id) {
      const [isFirst, isNewChoice] = [scene.spots.length === 0, id !== selected];
      [scene, selected] = [next, id];
      if (isFirst && scene.spots.length > 0) {
        fit(findNeighbourhood());
        layer?.addTo(map);
      }
      const chosen = isNewChoice && scene.spots.find((spot) => spot.id === id);
      // The panel of the chosen node covers the bottom.
      if (chosen)
        map.panInside(placeOf(chosen), { paddingTopLeft: [60, 70], paddingBottomRight: [60, map.getSize().y / 2] });
      repaint();
    },
    fitAll: () => fit(scene.spots),
    zoom: (steps) => void map.zoomIn(steps),
    remove() {
      observer.disconnect();
      stopFollowing();
      map.remove();
      // Last, as ending a pan asks for one more frame.
      cancelAnimationFrame(frame);
    },
  };
}
