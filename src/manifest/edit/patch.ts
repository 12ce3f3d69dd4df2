import { isYamlMap, type Yaml, type YamlMap } from "./render.ts";

/** The edits of one document as a tree. `undefined` removes a key. */
export type Patch = Branch | Yaml | undefined;

/** Changes to some keys of a map, or items of a list. With `isWhole`, its other keys go. */
export class Branch extends Map<string, Patch> {
  isWhole = false;
}

export function wholeBranch(map: YamlMap): Branch {
  const branch = new Branch(Object.entries(map));
  branch.isWhole = true;
  return branch;
}

export function addToPatch(root: Branch, [key = "", ...rest]: readonly string[], value: Yaml | undefined): void {
  if (rest.length === 0) return void root.set(key, value);
  const earlier = root.get(key);
  const branch =
    earlier instanceof Branch ? earlier : root.has(key) ? wholeBranch(isYamlMap(earlier) ? earlier : {}) : new Branch();
  root.set(key, branch);
  addToPatch(branch, rest, value);
}

/** What a patch makes where there was nothing. */
export function valueOfPatch(patch: Patch): Yaml | undefined {
  if (!(patch instanceof Branch)) return patch;
  const pairs = [...patch].map(([key, child]) => [key, valueOfPatch(child)]).filter(([, value]) => value !== undefined);
  return pairs.length > 0 || patch.isWhole ? Object.fromEntries(pairs) : undefined;
}

/** Values under dotted paths as nested maps. */
export function nestPaths(
  entries: Iterable<readonly [string | readonly (string | number)[], Yaml | undefined]>,
): YamlMap {
  const root = new Branch();
  for (const [path, value] of entries)
    addToPatch(root, typeof path === "string" ? path.split(".") : path.map(String), value);
  return (valueOfPatch(root) ?? {}) as YamlMap;
}
