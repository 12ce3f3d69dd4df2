import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { type Document, isMap, visit } from "yaml";
import { FleetError } from "../support/errors.ts";
import { decodeText, readBytes } from "../support/read-text.ts";
import { addToPatch, Branch, valueOfPatch } from "./edit/patch.ts";
import { renderDocument, type Yaml, type YamlMap } from "./edit/render.ts";
import { findPair, type Splice, spliceMap } from "./edit/splice.ts";
import { type FileChange, openText, saveFiles } from "./edit/stored-text.ts";
import { findManifests, MAX_FILE_BYTES, manifestFolder, type SourceFile } from "./files.ts";
import type { Fleet } from "./fleet.ts";
import { insistOnFleet, type Validation, validateSources } from "./load.ts";
import { type ParsedYaml, parseYaml } from "./parse-yaml.ts";
import { formatOrigin, Problems } from "./problems.ts";

export type { Yaml, YamlMap };

export interface Edit {
  /** From the top of a manifest: `["nodes", "ridge", "config", "lora", "hop_limit"]`. Missing levels are made. */
  path: readonly (string | number)[];
  /** Takes the place of what is there. `undefined` removes the key. */
  value: Yaml | undefined;
  /** The file to change, by default the one that has the definition, or else others of its kind. */
  file?: string;
}

/** Edited manifests that are not saved yet, with what validating them found. */
export interface Draft extends Validation {
  sources: SourceFile[];
  changes: FileChange[];
}

interface OpenFile extends ReturnType<typeof openText> {
  file: string;
  before?: Uint8Array;
  yaml: ParsedYaml;
  /** By the document that they are for, which an empty file lacks. */
  patches: Map<Document.Parsed | undefined, Branch>;
}

/** Edits the manifests at `path`, which need not exist, and saves them if they are valid. Gives the new fleet. */
export function editManifests(path: string, edits: readonly Edit[]): Fleet {
  return saveDraft(draftEdits(path, edits));
}

/** Makes the edits in memory. Lines that they do not touch stay byte for byte. */
export function draftEdits(path: string, edits: readonly Edit[]): Draft {
  const files = (existsSync(path) ? findManifests(path) : []).map((file) =>
    openFile(file, readBytes(file, MAX_FILE_BYTES)),
  );
  for (const edit of edits) {
    const keys = edit.path.map(String);
    const [{ patches }, document] = placeOf(path, files, keys, edit.file);
    if (!patches.has(document)) patches.set(document, new Branch());
    addToPatch(patches.get(document) as Branch, keys, edit.value);
  }
  const edited = files.map((open) => ({ file: open.file, before: open.before, after: open.encode(patched(open)) }));
  const sources = edited.map(({ file, after }) => ({ file, text: decodeText(after, file) }));
  const changes = edited.filter(({ before, after }) => !before || Buffer.compare(before, after) !== 0);
  return { ...validateSources(path, sources), sources, changes };
}

/** Saves every changed file or none. A draft that is not valid is a `manifest` error. */
export function saveDraft(draft: Draft): Fleet {
  const fleet = insistOnFleet(draft);
  saveFiles(draft.changes);
  return fleet;
}

// The parser does not know a lone CR. This keeps every offset.
const parseable = (text: string): string => text.replace(/\r(?!\n)/g, "\n");

function openFile(file: string, before: Uint8Array | undefined, start = ""): OpenFile {
  const stored = openText(before ?? Buffer.from(start), file);
  const problems = new Problems();
  const yaml = parseYaml({ file, text: parseable(stored.text) }, problems);
  if (!yaml) insistOnFleet({ problems: problems.list() });
  return { ...stored, file, before, yaml: yaml as ParsedYaml, patches: new Map() };
}

function placeOf(
  path: string,
  files: OpenFile[],
  [group = "", name = ""]: readonly string[],
  wanted?: string,
): [OpenFile, Document.Parsed | undefined] {
  const folder = manifestFolder(path);
  const candidates = files.filter(({ file }) => wanted === undefined || resolve(file) === resolve(wanted));
  const places = candidates.flatMap((open) =>
    open.yaml.documents.filter(({ contents }) => isMap(contents)).map((document) => ({ open, document })),
  );
  const siblings = places.filter(({ document }) => findPair(document.contents, group));
  const found =
    siblings.find(({ document }) => findPair(findPair(document.contents, group)?.value, name, true)) ?? siblings[0];
  if (found) return [found.open, found.document];

  const file = wanted ?? (folder === path ? join(folder, `${group}.yaml`) : path);
  let open = files.find((other) => resolve(other.file) === resolve(file));
  if (!open) {
    const neighbour = files.find((other) => dirname(other.file) === dirname(file));
    const schemaLine = /^# yaml-language-server:.*/.exec(neighbour?.text ?? "")?.[0];
    open = openFile(file, undefined, `${schemaLine ? `${schemaLine}\n` : ""}version: 1\n`);
    files.push(open);
  }
  return [open, open.yaml.documents.find(({ contents }) => isMap(contents))];
}

function patched({ text: original, yaml, patches }: OpenFile): string {
  const text = parseable(original);
  const refuse = (offset: number, message: string): never => {
    throw new FleetError("manifest", `${formatOrigin(yaml.originAt(offset))}: ${message}`);
  };
  const splices = [...patches].flatMap(([document, patch]): Splice[] => {
    if (!isMap(document?.contents)) {
      const added = renderDocument((valueOfPatch(patch) ?? {}) as YamlMap);
      return [{ from: text.length, to: text.length, text: /[^\n]$/.test(text) ? `\n${added}` : added }];
    }
    const shared = new Set<string>();
    visit(document, { Alias: (_, { source }) => void shared.add(source) });
    return spliceMap({ text, shared, refuse }, document.contents, patch, []);
  });
  const lineBreak = /\r\n?|\n/.exec(original)?.[0] ?? "\n";
  let [result, at] = ["", 0];
  // The sort is stable, so of two additions in one place the deeper comes first.
  for (const splice of splices.sort((a, b) => a.from - b.from)) {
    result += original.slice(at, splice.from) + splice.text.replaceAll("\n", lineBreak);
    at = Math.max(at, splice.to);
  }
  return result + original.slice(at);
}
