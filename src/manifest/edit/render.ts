import { parse } from "yaml";
import { quote } from "../../support/text.ts";

/** What an edit writes. A key whose value is `undefined` is left out. */
export type Yaml = boolean | number | string | null | readonly Yaml[] | YamlMap;
export type YamlMap = { readonly [key: string]: Yaml | undefined };

const WIDTH = 100;
const BARE = /^[\p{L}\p{N}_/+][\p{L}\p{M}\p{N}_ ./:+=@()'-]*$/u;
const KEYWORD = /^(?:null|true|false|yes|no|on|off|y|n)$/i;

export function isYamlMap(value: Yaml | undefined): value is YamlMap {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function entriesOf(map: YamlMap): [string, Yaml][] {
  return Object.entries(map).filter((entry): entry is [string, Yaml] => entry[1] !== undefined);
}

/** Bare only where every YAML reader, an editor's included, takes it for the same text. */
function renderText(text: string): string {
  if (!BARE.test(text) || KEYWORD.test(text) || /: |[: ]$/.test(text)) return quote(text);
  const isText =
    !/^[\d+_]|^e[-+]?\d+$/i.test(text) || (parse(text) === text && parse(text, { version: "1.1" }) === text);
  return isText ? text : quote(text);
}

/** A value on one line. */
export function renderInline(value: Yaml): string {
  if (typeof value === "string") return renderText(value);
  if (Array.isArray(value)) return `[${value.map(renderInline).join(", ")}]`;
  if (!isYamlMap(value)) return String(value);
  const pairs = entriesOf(value).map(([key, child]) => `${renderText(key)}: ${renderInline(child)}`);
  return pairs.length > 0 ? `{ ${pairs.join(", ")} }` : "{}";
}

/** What follows `key:`, for a key in column `indent`. Short lists and maps of plain values stay on the key's line. */
export function renderValue(key: string, value: Yaml, indent: number, unfold = 0): string {
  const inline = ` ${renderInline(value)}`;
  const children = isYamlMap(value) ? entriesOf(value).map(([, child]) => child) : Array.isArray(value) ? value : [];
  const fits = indent + key.length + inline.length < WIDTH && !children.some(isYamlMap);
  if (children.length === 0 || (fits && !(unfold > 0 && isYamlMap(value)))) return inline;
  if (isYamlMap(value)) return renderPairs(entriesOf(value), indent + 2, unfold - 1);
  return children.map((item) => `\n${" ".repeat(indent + 2)}- ${renderInline(item)}`).join("");
}

/** Keys in column `indent`, each after a line break. Maps down to `unfold` levels always get a line for each key. */
export function renderPairs(pairs: readonly (readonly [string, Yaml])[], indent: number, unfold = 0): string {
  return pairs
    .map(([key, value]) => `\n${" ".repeat(indent)}${renderText(key)}:${renderValue(key, value, indent, unfold)}`)
    .join("");
}

/** A whole document. */
export function renderDocument(map: YamlMap, unfold = 2): string {
  return `${renderPairs(entriesOf(map), 0, unfold).slice(1)}\n`;
}
