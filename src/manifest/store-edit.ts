import { isMap, type Node, type Pair } from "yaml";
import { FleetError } from "../support/errors.ts";
import { printable } from "../support/text.ts";
import { renderInline } from "./edit/render.ts";
import { findPair, type Splice } from "./edit/splice.ts";
import { type Group, keyOf, parseStore, STORE_VERSION } from "./store-file.ts";

export const EMPTY_STORE = `# Secrets for the manifests, each encrypted with age to all of the recipients. Commit this file.
# Change it with fleet secret. Comments are kept.
version: ${STORE_VERSION}

recipients:

secrets:
`;

const startOf = (node: unknown): number => (node as Node).range?.[0] ?? 0;

/**
 * The store's text with some entries of a group set, or removed by `undefined`. Every other line stays as it is.
 * New entries go in by name, so that two branches which each add one seldom conflict.
 */
export function editStore(
  original: string,
  file: string,
  group: Group,
  changes: ReadonlyMap<string, string | undefined>,
): string {
  if (changes.size === 0) return original;
  const lineBreak = /\r\n?|\n/.exec(original)?.[0] ?? "\n";
  const text = original.replace(/\r\n?/g, "\n").replace(/(?<!\n)$/, "\n");
  const { root } = parseStore(text, file);
  const heading = findPair(root, group);
  const map = isMap(heading?.value) ? heading.value : undefined;
  if (root.flow || (map?.flow && map.items.length > 0))
    throw new FleetError("secret", `${printable(file)} has entries within { }. Give each a line of its own.`);

  const lineStart = (offset: number): number => text.lastIndexOf("\n", offset - 1) + 1;
  const nextLine = (offset: number): number => text.indexOf("\n", offset) + 1;
  const endOf = ({ value }: Pair): number => text.slice(0, (value as Node).range?.[1]).trimEnd().length;
  const pairs = map?.items ?? [];
  const first = pairs[0] && startOf(pairs[0].key);
  const indent = " ".repeat(first === undefined ? 2 : first - lineStart(first));
  const render = (value: string, comment = ""): string =>
    value.includes("\n") ? `|${comment}\n${value.replace(/^/gm, `${indent}  `)}` : `${value}${comment}`;

  const top = heading ? nextLine(startOf(heading.key)) : text.length;
  const splices: Splice[] = heading ? [] : [{ from: top, to: top, text: `${group}:\n` }];
  if (heading && map?.flow) splices.push({ from: startOf(map) - 1, to: endOf(heading), text: "" });
  const byName = new Map(pairs.map((pair) => [keyOf(pair), pair]));
  for (const [name, value] of [...changes].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const pair = byName.get(name);
    if (pair && value !== undefined) {
      const comment = /^[|>]\S*([ \t]+#.*)/.exec(text.slice(startOf(pair.value), endOf(pair)))?.[1];
      splices.push({ from: startOf(pair.value), to: endOf(pair), text: render(value, comment) });
    } else if (pair) splices.push({ from: lineStart(startOf(pair.key)), to: nextLine(endOf(pair)), text: "" });
    else if (value !== undefined) {
      const above = pairs.findLast((other) => keyOf(other) < name);
      const at = above ? nextLine(endOf(above)) : top;
      splices.push({ from: at, to: at, text: `${indent}${renderInline(name)}: ${render(value)}\n` });
    }
  }
  let [result, at] = ["", 0];
  for (const splice of splices.sort((a, b) => a.from - b.from || a.to - b.to)) {
    result += text.slice(at, splice.from) + splice.text;
    at = splice.to;
  }
  return (result + text.slice(at)).replaceAll("\n", lineBreak);
}
