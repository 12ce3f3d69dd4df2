/*
 * Printing a parsed document again would respace and requote lines that nobody changed. So the parser only says where
 * things are, and each change is a splice of the original text.
 */
import { isAlias, isCollection, isMap, isScalar, isSeq, type Node, type Pair, type YAMLMap, type YAMLSeq } from "yaml";
import { foldName } from "../../support/text.ts";
import { Branch, type Patch, valueOfPatch, wholeBranch } from "./patch.ts";
import { isYamlMap, renderInline, renderPairs, renderValue, type Yaml } from "./render.ts";

export interface Splice {
  from: number;
  to: number;
  text: string;
}

export interface Splicing {
  text: string;
  /** The anchors that some alias uses. */
  shared: ReadonlySet<string>;
  refuse(offset: number, message: string): never;
}

const NAMED = ["channels", "profiles", "nodes"];
const BY_HAND = "Make the change by hand, or use a profile in place of the alias.";

const startOf = (node: unknown): number => (node as Node).range?.[0] ?? 0;
const keyOf = ({ key }: Pair): string => (isScalar(key) ? String(key.value) : "");
const lineStart = (text: string, offset: number): number => (offset > 0 ? text.lastIndexOf("\n", offset - 1) + 1 : 0);
const columnOf = (text: string, offset: number): number => offset - lineStart(text, offset);
const afterColon = (text: string, pair: Pair): number => text.indexOf(":", (pair.key as Node).range?.[1]) + 1;

function lineEnd(text: string, offset: number): number {
  const end = text.indexOf("\n", offset);
  return end < 0 ? text.length : text[end - 1] === "\r" ? end - 1 : end;
}

/** Settings match in any spelling, as they do when they are read. The names of definitions match exactly. */
export function findPair(map: unknown, key: string, isName = false): Pair | undefined {
  if (!isMap(map)) return undefined;
  return map.items.find((pair) => (isName ? keyOf(pair) === key : foldName(keyOf(pair)) === foldName(key)));
}

/** Where a value's own text ends, before any comment. */
function endOf(text: string, node: unknown, from: number): number {
  if (isMap(node) && !node.flow) return endOfPair(text, node.items.at(-1) as Pair);
  if (isSeq(node) && !node.flow) return endOf(text, node.items.at(-1), startOf(node.items.at(-1)));
  if (!node || (isScalar(node) && node.type === "PLAIN" && !node.source))
    return isScalar(node) && node.tag ? text.indexOf(node.tag, from) + node.tag.length : from;
  let end = (node as Node).range?.[1] ?? from;
  while (/\s/.test(text[end - 1] ?? "")) end--;
  return end;
}

const endOfPair = (text: string, pair: Pair): number => endOf(text, pair.value, afterColon(text, pair));

function holds(node: unknown, value: Yaml | undefined): boolean {
  if (isSeq(node))
    return Array.isArray(value) && value.length === node.items.length && node.items.every((x, i) => holds(x, value[i]));
  if (!isScalar(node) || (typeof value === "object" && value !== null)) return false;
  const isNull = node.type === "PLAIN" && /^(?:null|~)$/.test(node.source ?? "");
  return isNull ? value === null : value !== null && (node.source || node.tag || "") === String(value);
}

/** The splices that make `patch` true of a map. `path` leads to the map from the top of its document. */
export function spliceMap(job: Splicing, map: YAMLMap, patch: Branch, path: readonly string[]): Splice[] {
  const { text } = job;
  const isNames = path.length === 1 && NAMED.includes(path[0] ?? "");
  const spelling = (key: string): string => (isNames ? key : foldName(key));
  const pairs = new Map(map.items.map((pair) => [spelling(keyOf(pair)), pair]));
  const removed = new Set(patch.isWhole ? map.items : []);
  const added: [string, Yaml][] = [];
  const splices: Splice[] = [];
  for (const [key, child] of patch) {
    const pair = pairs.get(spelling(key));
    const value = pair ? undefined : valueOfPatch(child);
    if (!pair && child instanceof Branch && !patch.isWhole && pairs.has("<<"))
      job.refuse(startOf(map), `${key} may come from the << here, and a new ${key} would hide it. ${BY_HAND}`);
    if (value !== undefined) added.push([key, value]);
    else if (pair && child === undefined) removed.add(pair);
    else if (pair) {
      removed.delete(pair);
      splices.push(...splicePair(job, pair, child, map.flow === true, [...path, key]));
    }
  }
  const own = map.flow ? resizeFlow(text, map, removed, added) : resizeBlock(text, map, removed, added, path.length);
  return [...splices, ...own];
}

function resizeBlock(text: string, map: YAMLMap, removed: Set<Pair>, added: [string, Yaml][], depth: number): Splice[] {
  const splices = [...removed].map((pair): Splice => {
    const [from, to] = [startOf(pair.key), lineEnd(text, endOfPair(text, pair))];
    const start = lineStart(text, from);
    // The first key of a list's item shares its line with the dash.
    if (start === 0 || text.slice(start, from).trim() !== "") return { from, to, text: "" };
    return { from: lineEnd(text, start - 1), to, text: "" };
  });
  if (added.length === 0) return splices;
  const end = lineEnd(text, endOf(text, map, 0));
  const indent = columnOf(text, startOf(map.items[0]?.key));
  const gap = depth < 2 ? "\n" : "";
  const lines = added.map((pair) => `${gap}${renderPairs([pair], indent, 2 - depth)}`);
  return [...splices, { from: end, to: end, text: lines.join("") }];
}

function resizeFlow(text: string, map: YAMLMap, removed: Set<Pair>, added: [string, Yaml][]): Splice[] {
  const { items } = map;
  const inner = renderInline(Object.fromEntries(added)).slice(2, -2);
  const lastKept = items.findLast((pair) => !removed.has(pair));
  if (!lastKept) {
    if (items.length === 0 && added.length === 0) return [];
    return [{ from: startOf(map), to: endOf(text, map, 0), text: inner ? `{ ${inner} }` : "{}" }];
  }
  const splices = items
    .slice(0, items.indexOf(lastKept))
    .flatMap((pair, i) =>
      removed.has(pair) ? [{ from: startOf(pair.key), to: startOf(items[i + 1]?.key), text: "" }] : [],
    );
  const tail = {
    from: endOfPair(text, lastKept),
    to: endOfPair(text, items.at(-1) as Pair),
    text: inner && `, ${inner}`,
  };
  return tail.from < tail.to || inner ? [...splices, tail] : splices;
}

function splicePair(job: Splicing, pair: Pair, patch: Patch, inFlow: boolean, path: readonly string[]): Splice[] {
  const splices = spliceValue(job, pair, patch, inFlow, path);
  const anchor = isScalar(pair.value) || isCollection(pair.value) ? pair.value.anchor : undefined;
  if (splices.length > 0 && anchor && job.shared.has(anchor))
    job.refuse(startOf(pair.key), `This value is also used elsewhere, through an alias. ${BY_HAND}`);
  return splices;
}

function spliceValue(job: Splicing, pair: Pair, patch: Patch, inFlow: boolean, path: readonly string[]): Splice[] {
  const { text } = job;
  const old = pair.value;
  if (isMap(old) && (old.items.length > 0 || inFlow)) {
    if (patch instanceof Branch) return spliceMap(job, old, patch, path);
    if (isYamlMap(patch)) return spliceMap(job, old, wholeBranch(patch), path);
  }
  if (patch instanceof Branch && !patch.isWhole) {
    if (isSeq(old)) return spliceItems(job, old, patch, path);
    if (isAlias(old))
      job.refuse(startOf(old), `This is an alias, so a change inside it would reach others. ${BY_HAND}`);
  }
  const value = valueOfPatch(patch);
  if (value === undefined || holds(old, value)) return [];
  const [from, to] = [afterColon(text, pair), endOfPair(text, pair)];
  const end = lineEnd(text, to);
  if (isSeq(old) && !old.flow && Array.isArray(value) && old.items.every((item, i) => holds(item, value[i]))) {
    const dash = `\n${" ".repeat(columnOf(text, startOf(old)))}- `;
    const items = value.slice(old.items.length).map((item) => `${dash}${renderInline(item)}`);
    return [{ from: end, to: end, text: items.join("") }];
  }
  const indent = columnOf(text, startOf(pair.key));
  const written = inFlow ? ` ${renderInline(value)}` : renderValue(keyOf(pair), value, indent, 3 - path.length);
  // A comment stays on the key's line.
  if (written.startsWith("\n")) return [{ from, to: end, text: `${text.slice(to, end)}${written}` }];
  const comment = /^[ \t]+#[^\r\n]*/.exec(text.slice(from, to))?.[0] ?? "";
  return [{ from, to, text: `${written}${comment}` }];
}

function spliceItems(job: Splicing, list: YAMLSeq, patch: Branch, path: readonly string[]): Splice[] {
  return [...patch].flatMap(([index, child]) => {
    const item = list.items[Number(index)];
    const branch = child instanceof Branch ? child : isYamlMap(child) ? wholeBranch(child) : undefined;
    if (!isMap(item) || !branch) return job.refuse(startOf(list), `This list has no entry with keys at ${index}.`);
    return spliceMap(job, item, branch, [...path, index]);
  });
}
