import type { Build } from "../../firmware/device.ts";
import type { Desired, Value } from "../../firmware/values.ts";
import type { Declared } from "../fleet.ts";
import { mergeLayers } from "../merge.ts";
import type { Imported } from "./imported.ts";

/** The values that an import is about to give a node, over those that it has already. */
export interface Overlay {
  imported: Imported;
  build: Build;
  /** From the node's profiles and its own entry. Secrets and admins have a value too, where it could be found. */
  base: ReadonlyMap<string, Declared>;
  /** `null` stops managing a path, or all of `channels` or `location`. */
  own: Map<string, Value | null>;
  /** The range by whose rules the node is judged. */
  firmware?: string;
}

const NOWHERE = { file: "", line: 0, column: 0 };

/** What the node would declare. */
export function declaredBy({ base, own }: Pick<Overlay, "base" | "own">): Map<string, Declared> {
  const entries: [string, Declared | null][] = [...base];
  if (own.has("channels[0].role")) entries.push(["channels", null]);
  for (const [path, value] of own) entries.push([path, value === null ? null : { origin: NOWHERE, value }]);
  // A key that the source withholds is declared all the same, as a secret that is yet to be set.
  for (const [path, role] of own) {
    const psk = /^channels\[\d\]\.(?=role$)/.exec(path)?.[0].concat("psk");
    if (psk && role && !own.has(psk)) entries.push([psk, { origin: NOWHERE }]);
  }
  return mergeLayers([{ profiles: [], tags: [], entries }]);
}

export function desiredBy(overlay: Pick<Overlay, "base" | "own">): Desired {
  return new Map([...declaredBy(overlay)].flatMap(([path, { value }]) => (value === undefined ? [] : [[path, value]])));
}

/** Stops declaring a path or a group, which takes a `null` where the node has it from elsewhere. */
export function leaveOut({ base, own }: Overlay, path: string): void {
  const isWithin = (other: string): boolean =>
    other === path || other.startsWith(`${path}.`) || other.startsWith(`${path}[`);
  for (const other of own.keys()) if (isWithin(other)) own.delete(other);
  if ([...base.keys()].some(isWithin)) own.set(path, null);
}
