import { didYouMean, quote } from "../support/text.ts";
import type { Declared } from "./fleet.ts";
import type { Layer } from "./layer.ts";
import type { Problems } from "./problems.ts";

export const MAX_PROFILE_DEPTH = 32;

/** The profiles that a layer builds on, in the order of merging. */
export function profileOrder(
  layer: Layer,
  profiles: ReadonlyMap<string, Layer>,
  problems: Problems,
  own?: string,
): string[] {
  const order: string[] = [];
  const reached = new Set<string>();
  const visit = (from: Layer, trail: readonly string[]): void => {
    for (const { name, origin } of from.profiles) {
      const profile = profiles.get(name);
      if (!profile) problems.error(origin, `There is no profile ${quote(name)}.${didYouMean(name, profiles.keys())}`);
      else if (trail.includes(name)) {
        problems.error(
          origin,
          `The profile ${quote(name)} uses itself: ${[...trail.slice(trail.indexOf(name)), name].join(" → ")}.`,
        );
      } else if (trail.length >= MAX_PROFILE_DEPTH)
        problems.error(origin, `Profiles are nested more than ${MAX_PROFILE_DEPTH} deep.`);
      // A base that two profiles share is merged once, or the second would undo what the first changed in it.
      else if (from === layer || !reached.has(name)) {
        if (!reached.has(name)) visit(profile, [...trail, name]);
        reached.add(name);
        order.push(name);
      }
    }
  };
  visit(layer, own === undefined ? [] : [own]);
  return order;
}

/** Layers as one set of values. The map's order is that of declaration, the latest last. */
export function mergeLayers(layers: readonly Layer[]): Map<string, Declared> {
  const values = new Map<string, Declared>();
  for (const [path, declared] of layers.flatMap(({ entries }) => entries)) {
    values.delete(path);
    if (declared) values.set(path, declared);
    else
      for (const other of values.keys())
        if (other.startsWith(`${path}.`) || other.startsWith(`${path}[`)) values.delete(other);
  }
  return values;
}
