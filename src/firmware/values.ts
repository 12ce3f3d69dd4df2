import type { Message } from "@bufbuild/protobuf";

/** The value of one field, as the protobufs hold it. */
export type Value = boolean | number | bigint | string | Uint8Array | Message | readonly Value[];

/** What should be on a radio: a value for each managed field, by its path. */
export type Desired = ReadonlyMap<string, Value>;

/** Equality by content. */
export function sameValue(a: unknown, b: unknown): boolean {
  if (a === b || Object.is(a, b)) return true;
  if (a instanceof Uint8Array && b instanceof Uint8Array) return Buffer.compare(a, b) === 0;
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
  const entries = Object.entries(a);
  return (
    entries.length === Object.keys(b).length && entries.every(([key, value]) => sameValue(value, Reflect.get(b, key)))
  );
}

/** Whether two lists have the same members, in any order. */
export function sameMembers(a: readonly unknown[], b: readonly unknown[]): boolean {
  const covers = (list: readonly unknown[], items: readonly unknown[]): boolean =>
    items.every((item) => list.some((other) => sameValue(item, other)));
  return covers(a, b) && covers(b, a);
}

/** Whether two messages differ in any of these fields. */
export function differIn<Section>(a: Section, b: Section, names: readonly (keyof Section)[]): boolean {
  return names.some((name) => a[name] !== b[name]);
}
