import type { ErrorObject } from "ajv";
import { explainError, explainUnknownKey } from "./explain.ts";
import type { Origin, Problems } from "./problems.ts";
import { MANIFEST_VERSION } from "./schema.ts";
import { isTreeMap, originOf, type Tree, type TreeMap } from "./tree.ts";
import { schemaErrors } from "./validator.ts";

/** Reports what the schema refuses and takes it out of the tree, so that later checks see only what is well formed. */
export function checkSchema(tree: Tree, start: Origin, problems: Problems): TreeMap {
  if (!isTreeMap(tree)) {
    problems.error(start, "A manifest is a map with the keys version, channels, profiles, nodes and agent.");
    return {};
  }
  if (typeof tree.version === "number" && tree.version > MANIFEST_VERSION) {
    const message = `This manifest has version ${tree.version}, and this fleet reads version ${MANIFEST_VERSION}.`;
    problems.error(originOf(tree, "version"), `${message} Update fleet.`);
    return {};
  }
  const faults = schemaErrors(tree).map((error) => locate(tree, error));
  for (const { container, key, path, error } of faults) {
    if (!(key in container)) continue;
    const isKey = error.keyword === "additionalProperties";
    const message = isKey ? explainUnknownKey(path, error) : explainError(path, error);
    problems.error(originOf(container, key, isKey ? "key" : "value"), message);
    // A misshapen channel, profile or node keeps its name, or everything that names it would fail too.
    if (path.length === 2 && !isKey && path[0] !== "agent") Reflect.set(container, key, {});
    else if (error.keyword !== "required") Reflect.deleteProperty(container, key);
  }
  return tree;
}

function locate(
  tree: TreeMap,
  error: ErrorObject,
): { container: object; key: string; path: string[]; error: ErrorObject } {
  const path = error.instancePath
    .split("/")
    .slice(1)
    .map((part) => part.replaceAll("~1", "/").replaceAll("~0", "~"));
  if (error.keyword === "additionalProperties") path.push(error.params.additionalProperty);
  const container = path.slice(0, -1).reduce<object>((holder, key) => Reflect.get(holder, key), tree);
  return { container, key: path.at(-1) ?? "", path, error };
}
