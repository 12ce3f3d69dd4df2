/*
 * YAML guesses types, and guesses that `0009` is nine and that Norway is false. So the file is parsed with every scalar
 * as text, and this walk, which follows the schema, gives each its type and each key its canonical spelling. What fits
 * nothing is passed on as it is, for the validator to report.
 */
import { type Document, isAlias, isMap, isScalar, isSeq, type Node, type Pair, type Scalar, visit } from "yaml";
import type { ParsedYaml } from "./parse-yaml.ts";
import { formatOrigin, type Origin, type Problems } from "./problems.ts";
import { parseBoolean, parseNumber } from "./scalars.ts";
import { allows, canonicalName, dereference, type Schema } from "./schema.ts";
import { originOf, setPlace, type Tree, type TreeMap, wasWritten } from "./tree.ts";

/** How many entries aliases may add to a file. */
export const MAX_EXPANSION = 500_000;
const MAX_MERGE_DEPTH = 16;

interface Walk {
  originOf(node: unknown): Origin;
  targets: Map<unknown, Node | undefined>;
  problems: Problems;
  entriesLeft: number;
}

/** One YAML document as a tree of the shape that `schema` describes. Nothing when it is empty or past the limits. */
export function normalize(
  document: Document.Parsed,
  yaml: ParsedYaml,
  schema: Schema,
  problems: Problems,
): Tree | undefined {
  const walk: Walk = {
    originOf: (node) => yaml.originAt((node as Node | null)?.range?.[0] ?? 0),
    targets: new Map(),
    problems,
    entriesLeft: MAX_EXPANSION,
  };
  const anchors = new Map<string, Node>();
  visit(document, {
    Node(_, node) {
      walk.entriesLeft++;
      if (isAlias(node)) walk.targets.set(node, anchors.get(node.source));
      else if (node.anchor) anchors.set(node.anchor, node);
    },
  });
  const tree = convert(document.contents, schema, walk);
  if (walk.entriesLeft >= 0) return tree;
  const message = `The aliases in this file refer to themselves, or expand to more than ${MAX_EXPANSION} entries.`;
  problems.error(walk.originOf(document.contents), `${message} Use profiles.`);
  return undefined;
}

function follow(node: unknown, walk: Walk): unknown {
  if (!isAlias(node)) return node;
  const target = walk.targets.get(node);
  if (!target)
    walk.problems.error(walk.originOf(node), "No anchor above has this name. Quote text that starts with *.");
  return target;
}

function convert(written: unknown, unresolved: Schema, walk: Walk): Tree | undefined {
  const [node, schema] = [follow(written, walk), dereference(unresolved)];
  if (--walk.entriesLeft < 0) return undefined;
  if (isScalar(node)) return convertScalar(node, schema, walk);
  if (isMap(node)) return allows(schema, "object") ? convertMap(node, schema, walk) : {};
  if (!isSeq(node)) return undefined;
  const list: Tree[] = [];
  for (const item of allows(schema, "array") ? node.items : []) {
    const value = convert(item, schema.items ?? {}, walk);
    if (value !== undefined)
      setPlace(list, list.push(value) - 1, { key: walk.originOf(item), value: walk.originOf(item) });
  }
  return list;
}

function convertScalar(node: Scalar, schema: Schema, walk: Walk): Tree | undefined {
  const text = String(node.value ?? "");
  if (node.tag?.startsWith("!")) {
    if (text === "" && /^![\da-f]+$/i.test(node.tag)) return node.tag;
    const advice = schema.writeOnly ? "Write { secret: NAME }, { env: NAME } or { file: PATH }." : "Put it in quotes.";
    walk.problems.error(walk.originOf(node), `YAML reads a word that starts with ! as a tag. ${advice}`);
    return undefined;
  }
  if (node.type === "PLAIN" && !node.tag) {
    if (text === "") return undefined;
    const isText = allows(schema, "string") && !schema.enum;
    if (text === "~" || (isText ? text : text.toLowerCase()) === "null") return null;
  }
  const number = allows(schema, "integer") || allows(schema, "number") ? parseNumber(text) : undefined;
  const flag = allows(schema, "boolean") ? parseBoolean(text) : undefined;
  return canonicalName(schema.enum, text) ?? number ?? flag ?? text;
}

function convertMap(node: unknown, schema: Schema, walk: Walk): TreeMap {
  const map: TreeMap = Object.create(null);
  for (const { pair, isMerged } of pairsOf(node, walk, 0)) {
    const written = follow(pair.key, walk);
    const typed = isScalar(written) ? String(written.value ?? "") || (written.tag ?? "") : "";
    const key = canonicalName(schema.properties, typed) ?? typed;
    const keyOrigin = walk.originOf(pair.key);
    if (wasWritten(map, key)) {
      const message = `This key is already at ${formatOrigin(originOf(map, key, "key"))}. Keep one of them.`;
      if (!isMerged) walk.problems.error(keyOrigin, message);
      continue;
    }
    setPlace(map, key, { key: keyOrigin, value: isScalar(pair.value) ? walk.originOf(pair.value) : keyOrigin });
    const isKnown = schema.properties && Object.hasOwn(schema.properties, key);
    const child = isKnown ? schema.properties?.[key] : schema.additionalProperties;
    const errorsBefore = walk.problems.errorCount;
    const value = child ? convert(pair.value, child, walk) : null;
    // A heading with nothing under it says nothing. It is not a null, which would undo the profiles.
    const isHeading = child && allows(dereference(child), "object") && !dereference(child).writeOnly;
    if (value !== undefined) map[key] = value;
    else if (isHeading) map[key] = Object.create(null);
    else if (walk.problems.errorCount === errorsBefore && walk.entriesLeft >= 0) {
      walk.problems.error(keyOrigin, `${key} has no value. Give it one, or remove the line. A # starts a comment.`);
    }
  }
  return map;
}

/** A map's own pairs, then those that `<<` merges in. */
function pairsOf(node: unknown, walk: Walk, depth: number): { pair: Pair; isMerged: boolean }[] {
  if (!isMap(node)) return [];
  walk.entriesLeft -= depth > MAX_MERGE_DEPTH ? Number.POSITIVE_INFINITY : depth > 0 ? node.items.length + 1 : 0;
  if (walk.entriesLeft < 0) return [];
  const isMerge = ({ key }: Pair): boolean => isScalar(key) && key.value === "<<";
  const merged = node.items.filter(isMerge).flatMap(({ value }) => {
    const sources = (isSeq(value) ? value.items : [value]).map((source) => follow(source, walk));
    if (sources.some((source) => source && !isMap(source))) walk.problems.error(walk.originOf(value), "<< takes maps.");
    return sources.flatMap((source) => pairsOf(source, walk, depth + 1));
  });
  return [...node.items.filter((pair) => !isMerge(pair)).map((pair) => ({ pair, isMerged: depth > 0 })), ...merged];
}
