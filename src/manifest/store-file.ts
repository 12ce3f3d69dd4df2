// The text of secrets.yaml. Nothing here needs an identity, so names and ciphertexts can be compared anywhere.
import { isMap, isScalar, type Node, type Pair, type YAMLMap } from "yaml";
import { FleetError } from "../support/errors.ts";
import { didYouMean, quote } from "../support/text.ts";
import { findPair } from "./edit/splice.ts";
import { STORE_NAME } from "./files.ts";
import { parseYaml } from "./parse-yaml.ts";
import { formatOrigin, type Origin, Problems } from "./problems.ts";

export const STORE_VERSION = 1;
export const GROUPS = ["recipients", "secrets"] as const;

export type Group = (typeof GROUPS)[number];

export interface Entry {
  /** A recipient's public key, or a secret as an armoured age file. */
  text: string;
  origin: Origin;
}

export interface StoreFile extends Record<Group, Map<string, Entry>> {
  /** For edits, which need to know where things are. */
  root: YAMLMap;
}

/** How one text of the store differs from another. */
export interface StoreChanges {
  added: string[];
  removed: string[];
  /** Encrypted anew. When `isRekeyed`, that is all of them, and their values may well be the same. */
  changed: string[];
  isRekeyed: boolean;
}

const SHAPES: Record<Group, { pattern: RegExp; complaint: string }> = {
  recipients: {
    pattern: /^age1[a-z0-9]{50,}$/,
    complaint: "is not an age recipient, which starts with age1. `fleet secret init` prints a person's own.",
  },
  secrets: {
    pattern: /^-----BEGIN AGE ENCRYPTED FILE-----\n[A-Za-z0-9+/=\n]+\n-----END AGE ENCRYPTED FILE-----$/,
    complaint: "is not encrypted, or is damaged. Restore it from git, or remove it and use fleet secret set.",
  },
};

export const isRecipient = (text: string): boolean => SHAPES.recipients.pattern.test(text);
export const keyOf = ({ key }: Pair): string => (isScalar(key) ? String(key.value) : "");

/** Reads the store's text, or fails with a `secret` error at the file and line. No message repeats a value. */
export function parseStore(text: string, file = STORE_NAME): StoreFile {
  const problems = new Problems();
  const yaml = parseYaml({ file, text: text.replace(/\r(?!\n)/g, "\n") }, problems);
  const [problem] = problems.list();
  if (!yaml) throw new FleetError("secret", problem ? `${formatOrigin(problem)}: ${problem.message}` : file);
  const originOf = (node: unknown): Origin => yaml.originAt((node as Node | undefined)?.range?.[0] ?? 0);
  const refuse = (node: unknown, message: string): never => {
    throw new FleetError("secret", `${formatOrigin(originOf(node))}: ${message}`);
  };

  const [document, second] = yaml.documents;
  const root = document?.contents;
  const version = findPair(root, "version")?.value;
  if (!isMap(root) || !isScalar(version))
    return refuse(root, "This is not a secret store: it has no version. Restore it from git, or move it away.");
  if (version.value !== String(STORE_VERSION))
    refuse(version, `This fleet reads version ${STORE_VERSION} of the secret store. Update fleet.`);
  if (second) refuse(second.contents, "The secret store is one YAML document. Remove the --- above this.");
  for (const pair of root.items) {
    const known = ["version", ...GROUPS].find((key) => findPair(root, key) === pair);
    if (!known)
      refuse(pair.key, `The store has version, recipients and secrets, once each.${didYouMean(keyOf(pair), GROUPS)}`);
  }

  const readGroup = (group: Group): Map<string, Entry> => {
    const entries = new Map<string, Entry>();
    const map = findPair(root, group)?.value;
    if (!map || (isScalar(map) && map.value === "")) return entries;
    if (!isMap(map)) return refuse(map, `${group} must be a map, with a name before each.`);
    for (const pair of map.items) {
      const name = keyOf(pair);
      const value = isScalar(pair.value) ? String(pair.value.value).replace(/\s*\n/g, "\n").trim() : "";
      const text = group === "recipients" ? value.toLowerCase() : value;
      if (entries.has(name)) refuse(pair.key, `${quote(name)} is here twice. Keep one.`);
      if (!SHAPES[group].pattern.test(text)) refuse(pair.key, `${quote(name)} ${SHAPES[group].complaint}`);
      entries.set(name, { text, origin: originOf(pair.key) });
    }
    return entries;
  };
  return { root, recipients: readGroup("recipients"), secrets: readGroup("secrets") };
}

/** Which secrets differ between two texts of the store. `undefined` is a store that does not exist. */
export function compareStores(before: string | undefined, after: string | undefined): StoreChanges {
  const [old, now] = [before, after].map((text) => (text === undefined ? undefined : parseStore(text)));
  const namesOf = (store?: StoreFile): string[] => [...(store?.secrets.keys() ?? [])];
  const readersOf = ({ recipients }: StoreFile): string =>
    [...recipients.values()]
      .map(({ text }) => text)
      .sort()
      .join();
  return {
    added: namesOf(now).filter((name) => !old?.secrets.has(name)),
    removed: namesOf(old).filter((name) => !now?.secrets.has(name)),
    changed: namesOf(now).filter(
      (name) => old?.secrets.has(name) && old.secrets.get(name)?.text !== now?.secrets.get(name)?.text,
    ),
    isRekeyed: old !== undefined && now !== undefined && readersOf(old) !== readersOf(now),
  };
}
