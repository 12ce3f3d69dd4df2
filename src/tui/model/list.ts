import { type Field, textOf } from "./field.ts";
import type { Key } from "./state.ts";

/** Where the selected row is. One that has gone leaves the first selected. */
export function indexIn(keys: readonly string[], selected: string | undefined): number {
  return Math.max(0, keys.indexOf(selected ?? ""));
}

/** A position from 0 to `last` after a key, or nothing for a key that does not move. */
export function move(position: number, last: number, { name }: Key, page: number): number | undefined {
  const steps: Record<string, number> = { up: -1, down: 1, pageUp: -page, pageDown: page, home: -last, end: last };
  const step = steps[name];
  return step === undefined ? undefined : Math.max(0, Math.min(last, position + step));
}

/** The selected row after a key, or nothing for a key that does not move. */
export function moveIn(
  keys: readonly string[],
  selected: string | undefined,
  key: Key,
  page: number,
): string | undefined {
  return keys[move(indexIn(keys, selected), keys.length - 1, key, page) ?? -1];
}

/** Whether any of these names holds what was typed, in any letter case. */
export function matches(filter: Field, names: readonly (string | null)[]): boolean {
  const wanted = textOf(filter).trim().toLowerCase();
  return names.some((name) => name?.toLowerCase().includes(wanted));
}
