import type { Origin } from "./problems.ts";

/** A manifest's content as JSON. Its maps and lists remember where each entry was written. */
export type Tree = boolean | number | string | null | Tree[] | TreeMap;
export type TreeMap = { [key: string]: Tree | undefined };

interface Place {
  key: Origin;
  value: Origin;
}

const places = new WeakMap<object, Map<string, Place>>();

export function isTreeMap(tree: Tree | undefined): tree is TreeMap {
  return typeof tree === "object" && tree !== null && !Array.isArray(tree);
}

export function setPlace(container: object, key: string | number, place: Place): void {
  places.set(container, (places.get(container) ?? new Map()).set(String(key), place));
}

/** Whether this key was written, even if its value was wrong and has been taken out. */
export function wasWritten(container: object, key: string): boolean {
  return places.get(container)?.has(key) ?? false;
}

/** Where an entry's value, or its key, was written. */
export function originOf(container: object, key: string | number, part: keyof Place = "value"): Origin {
  const place = places.get(container)?.get(String(key));
  if (!place) throw new Error(`No place is recorded for ${key}.`);
  return place[part];
}

/** A list's valid items with their places. One that the schema refused leaves a hole. */
export function itemsOf(list: Tree | undefined): { item: Tree; origin: Origin }[] {
  return Array.isArray(list) ? list.flatMap((item, index) => [{ item, origin: originOf(list, index) }]) : [];
}
