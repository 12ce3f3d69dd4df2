// Other tools' YAML and JSON, read with the manifests' own parser: its limits, its line numbers, and text left as typed.
import { decodeBase64 } from "../../firmware/channel-keys.ts";
import type { Field } from "../../firmware/fields.ts";
import { type Plain, plainValue } from "../../firmware/present.ts";
import type { Value } from "../../firmware/values.ts";
import { FleetError, hasCode } from "../../support/errors.ts";
import { foldName, printable, quote } from "../../support/text.ts";
import { normalize } from "../normalize.ts";
import { parseValue } from "../parse-value.ts";
import { parseYaml } from "../parse-yaml.ts";
import { formatOrigin, Problems } from "../problems.ts";
import type { Schema } from "../schema.ts";
import { isTreeMap, originOf, type Tree } from "../tree.ts";
import type { Imported } from "./imported.ts";

/** One key of a map, with its name as `foldName` has it. */
export interface Entry {
  key: string;
  name: string;
  tree: Tree;
  place: string;
}

const ANYTHING: Schema = { type: ["object", "array", "string"] };
Object.assign(ANYTHING, { additionalProperties: ANYTHING, items: ANYTHING });

export function parseLoosely(file: string, text: string): Tree | undefined {
  const problems = new Problems();
  const yaml = parseYaml({ file, text }, problems);
  const trees = yaml?.documents.flatMap((document) => [normalize(document, yaml, ANYTHING, problems)]).filter(Boolean);
  const [problem] = problems.list();
  if (problem) throw new FleetError("file", `${formatOrigin(problem)}: ${problem.message}`);
  if (trees && trees.length > 1)
    throw new FleetError("file", `${printable(file)} holds several YAML documents. Import one node at a time.`);
  return trees?.[0];
}

export function allEntriesOf(map: Tree | undefined): Entry[] {
  if (!isTreeMap(map)) return [];
  return Object.entries(map).map(([key, tree = null]) => {
    const { file, line } = originOf(map, key, "key");
    return { key, name: foldName(key), tree, place: `${printable(file)}:${line}` };
  });
}

/** A map's entries, less those with no value. */
export function entriesOf(map: Tree | undefined): Entry[] {
  return allEntriesOf(map).filter(({ tree }) => tree !== null && !(isTreeMap(tree) && Object.keys(tree).length === 0));
}

/** The first of these keys that a map has, in any spelling. */
export function findEntry(map: Tree | undefined, ...keys: string[]): Entry | undefined {
  return entriesOf(map).find(({ name }) => keys.some((key) => foldName(key) === name));
}

/** An entry's text. A list or a map gives text that no setting accepts. */
export function textOf(entry: Entry | undefined): string | undefined {
  return entry && (typeof entry.tree === "string" ? entry.tree : "…");
}

export function warnOfUnknown({ warnings }: Imported, { key, place }: Entry, within = ""): void {
  warnings.push(`${place}: ${quote(`${within}${key.slice(0, 60)}`)} is not a setting that fleet knows. It is dropped.`);
}

/** Takes an entry as a field's value. One that the field cannot hold is dropped with a warning. */
export function takeValue(imported: Imported, field: Field, { tree, place }: Entry): void {
  try {
    imported.values.set(field.path, readValue(field, tree));
    imported.places.set(field.path, place);
  } catch (error) {
    if (!hasCode(error, "manifest")) throw error;
    imported.warnings.push(`${place}: ${error.message} It is dropped.`);
  }
}

function readValue(field: Field, tree: Tree): Value {
  if (field.kind === "pins" && Array.isArray(tree))
    return parseValue(
      field,
      tree.map((pin) => readPin(field, pin)),
    );
  if (typeof tree !== "string") {
    const isTextList = Array.isArray(tree) && tree.every((item) => typeof item === "string");
    if (isTextList && field.path === "canned_messages") return parseValue(field, tree.join("|"));
    if (!["flags", "keys", "node-ids"].includes(field.kind))
      throw new FleetError("manifest", `${field.path} takes one plain value.`);
    if (!isTextList) throw new FleetError("manifest", `${field.path} takes a list of plain values.`);
    return parseValue(field, tree.filter(isFilledKey));
  }
  if ((field.kind === "enum" || field.kind === "ipv4") && /^\d{1,10}$/.test(tree))
    return parseValue(field, plainValue(field, Number(tree)));
  if (field.kind === "boolean" && /^[01]$/.test(tree)) return tree === "1";
  // The official client reads this prefix in any field, and it is the only way to give it text such as 0123.
  if (field.kind === "text" && field.path.includes("config.") && tree.startsWith("base64:"))
    return parseValue(field, Buffer.from(decodeBase64(tree) ?? []).toString());
  return field.kind === "key" ? readKey(field, tree) : parseValue(field, tree);
}

const isFilledKey = (item: Tree): boolean => item !== "" && item !== "base64:";

function readKey(field: Field, text: string): Value {
  const simple = field.desc.name === "psk" ? /^simple(\d{1,2})$/i.exec(text) : null;
  if (simple) return Uint8Array.of(Number(simple[1]) + 1);
  if (/^0x(?:[\da-f]{2})+$/i.test(text)) return parseValue(field, Buffer.from(text.slice(2), "hex").toString("base64"));
  return isFilledKey(text) ? parseValue(field, text) : new Uint8Array();
}

function readPin(field: Field, pin: Tree): Plain {
  const [number = "0", name = "", type = "UNKNOWN"] = ["gpio_pin", "name", "type"].map((key) =>
    textOf(findEntry(pin, key)),
  );
  if (isTreeMap(pin) && /^\d{1,3}$/.test(number) && Number(number) < 256) return { gpio_pin: number, name, type };
  throw new FleetError("manifest", `${field.path} is a list of gpio_pin from 0 to 255, name and type.`);
}
