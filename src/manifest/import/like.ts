// Cloning: one node's or file's settings, under another radio's identity.
import { FIXED_POSITION, PRIVATE_KEY, PUBLIC_KEY } from "../../firmware/paths.ts";
import type { Value } from "../../firmware/values.ts";
import { readText } from "../../support/read-text.ts";
import type { Edit, Yaml } from "../edit.ts";
import { MAX_FILE_BYTES } from "../files.ts";
import type { NodeSpec } from "../fleet.ts";
import { normalize } from "../normalize.ts";
import { parseYaml } from "../parse-yaml.ts";
import { Problems } from "../problems.ts";
import { SCHEMA } from "../schema.ts";
import { isTreeMap, type Tree } from "../tree.ts";
import { type Imported, startImport } from "./imported.ts";
import { LOCATION } from "./tidy.ts";

export const NAMES = ["owner.long_name", "owner.short_name"];
const KEYS = [PRIVATE_KEY, PUBLIC_KEY];
/** What only one radio can be: its names, keys, place and network address. */
const PERSONAL = [
  ...NAMES,
  ...KEYS,
  ...LOCATION,
  FIXED_POSITION,
  "config.network.ipv4_config.ip",
  "config.network.address_mode",
];
const OWN_KEYS = ["id", "connect", "allow_self_signed", "via", "public_key", "private_key", "location"];

const only = (values: ReadonlyMap<string, Value>, wanted: (path: string) => boolean): [string, Value][] =>
  [...values].filter(([path]) => wanted(path));

/** A source with nothing left but who it is. */
export function identityOf(source: Imported | undefined): Imported {
  if (!source) return startImport("import");
  const live = source.live && { ...source.live, unread: new Set(LOCATION) };
  return {
    ...source,
    live,
    values: new Map(only(source.values, (path) => NAMES.includes(path) || KEYS.includes(path))),
  };
}

/** A file's settings with the identity of `source`, or with none. */
export function likeFile(model: Imported, source: Imported | undefined): Imported {
  const { values, nodeNumber, version, warnings } = identityOf(source);
  const settings = only(model.values, (path) => !PERSONAL.includes(path));
  return {
    ...model,
    nodeNumber,
    version,
    values: new Map([...values, ...settings]),
    warnings: [...warnings, ...model.warnings],
  };
}

/** Copies what a node's own entry says, less its identity. */
export function likeNode(model: NodeSpec, name: string): Edit[] {
  const { file } = model.origin;
  const problems = new Problems();
  const yaml = parseYaml({ file, text: readText(file, MAX_FILE_BYTES) }, problems);
  const trees = yaml?.documents.map((document) => normalize(document, yaml, SCHEMA, problems)).filter(isTreeMap) ?? [];
  const entry = trees.map(({ nodes }) => (isTreeMap(nodes) ? nodes[model.name] : undefined)).find(isTreeMap);
  const leavesOf = (tree: Tree | undefined, path: string[]): Edit[] => {
    if (OWN_KEYS.includes(path[0] ?? "") || PERSONAL.includes(path.join("."))) return [];
    if (!isTreeMap(tree)) return [{ path: ["nodes", name, ...path], value: tree as Yaml }];
    return Object.entries(tree).flatMap(([key, child]) => leavesOf(child, [...path, key]));
  };
  return leavesOf(entry ?? {}, []);
}
