/*
 * A plain hash of a passphrase, of a key made from one, or of a file that may hold one lets anybody with the plan file
 * try guesses. So whatever a secret went into is digested with a random key that stays in the state folder, and the
 * rest without one, so that a plan can still be checked on another machine.
 */
import { createHash, createHmac, randomBytes } from "node:crypto";
import { relative } from "node:path";
import { FIELDS, type Field, fieldOf } from "../firmware/fields.ts";
import { isSame } from "../firmware/in-sync.ts";
import type { Live } from "../firmware/live.ts";
import { FIXED_POSITION } from "../firmware/paths.ts";
import { HIDDEN, plainValue } from "../firmware/present.ts";
import { blankSettings } from "../firmware/settings.ts";
import type { Value } from "../firmware/values.ts";
import { manifestFolder, readManifests } from "../manifest/files.ts";
import type { Declared, Fleet, NodeSpec } from "../manifest/fleet.ts";
import { CHANGED } from "../plan/changes.ts";
import type { Report } from "../plan/report.ts";
import { formatJson } from "../support/text.ts";
import { parseStateFile } from "./journal.ts";
import type { FleetPlan } from "./plan-fleet.ts";
import type { Digests, Premises } from "./saved-plan-file.ts";
import type { State } from "./state.ts";

const KEY_FILE = "plan-key.json";
const KEY_VERSION = 1;
const DIGITS = 16;
const BLANK = blankSettings();

/** The state folder's key for digests, if it has one. */
export function readPlanKey(state: State): string | undefined {
  const text = state.read(KEY_FILE);
  return text === undefined ? undefined : parseStateFile<{ key?: string }>(text, KEY_FILE, KEY_VERSION).key;
}

export function makePlanKey(state: State): string {
  const key = randomBytes(32).toString("hex");
  state.write(KEY_FILE, formatJson({ version: KEY_VERSION, key }));
  return key;
}

export function digest(content: unknown, key?: string): string {
  const hash = key === undefined ? createHash("sha256") : createHmac("sha256", key);
  return hash.update(JSON.stringify(content)).digest("hex").slice(0, DIGITS);
}

export function keyIdOf(key: string): string {
  return digest("key id", key);
}

/** The text of each manifest, by its path within the folder. A file may hold a secret, if only in a comment. */
export function digestFiles({ path }: Fleet, key: string): Digests {
  const nameOf = (file: string): string => relative(manifestFolder(path), file).replaceAll("\\", "/");
  return Object.fromEntries(readManifests(path).map(({ file, text }) => [nameOf(file), digest(text.trimEnd(), key)]));
}

/** Every node, as a plan for some depends on the ids, keys and routes of the others. */
export function digestDeclared({ nodes }: Fleet): Digests {
  const shown = (field: Field, { value, secret, passphraseFor, admins }: Declared): unknown => {
    if (secret) return [secret.source, secret.source === "literal" ? HIDDEN : secret.name, passphraseFor];
    if (value === undefined) return admins?.map(String);
    return field.secret ? HIDDEN : plainValue(field, value);
  };
  const contentOf = (node: NodeSpec): unknown => [
    [node.nodeNumber, node.address?.url, node.allowSelfSigned, node.via, node.publicKey?.join(), node.firmware],
    node.tags.toSorted(),
    [...node.values].map(([path, declared]) => JSON.stringify([path, shown(fieldOf(path), declared)])).sort(),
  ];
  return Object.fromEntries([...nodes].map(([name, node]) => [name, digest(contentOf(node))]));
}

/** Whether a value is a setting, and not something that moves by itself: a GPS fix, or whom the radio has met. */
export function isSteady(path: string, { settings }: Live): boolean {
  return path.startsWith("location.")
    ? fieldOf(FIXED_POSITION).read(settings) === true
    : path !== "favorites" && path !== "ignored";
}

export function premisesOf({ context: { fleet }, targets }: FleetPlan, key: string): Premises {
  const digestAll = (name: string, values: Iterable<[string, Value]>, secret: boolean): [string, Digests] => {
    const digests = [...values].flatMap(([path, value]) => {
      const field = fieldOf(path);
      return field.secret === secret
        ? [[path, digest([name, path, plainValue(field, value)], secret ? key : undefined)]]
        : [];
    });
    return [name, Object.fromEntries(digests)];
  };
  const held = targets.flatMap(({ node, live }) => (live ? [[node.name, valuesOn(live)] as const] : []));
  return {
    declared: digestDeclared(fleet),
    radios: Object.fromEntries(held.map(([name, values]) => digestAll(name, values, false))),
    keyed: {
      keyId: keyIdOf(key),
      files: digestFiles(fleet, key),
      secrets: Object.fromEntries(targets.map(({ node, desired }) => digestAll(node.name, desired, true))),
      radios: Object.fromEntries(held.map(([name, values]) => digestAll(name, values, true))),
    },
  };
}

/** Zeros are left out, which keeps the file small. A secret's is not, as its absence would tell its value. */
function valuesOn(live: Live): [string, Value][] {
  return FIELDS.flatMap((field): [string, Value][] => {
    const value = field.read(live.settings);
    const isZero = !field.secret && isSame(field, value, field.read(BLANK));
    return isZero || live.unread.has(field.path) || !isSteady(field.path, live) ? [] : [[field.path, value]];
  });
}

/** The report without fingerprints: that of a key made from a passphrase confirms a guess. */
export function withoutFingerprints(report: Report): Report {
  const scrub = (text: string): string => text.replace(/(?<![!\w])[\da-f]{8}(?!\w)/g, HIDDEN);
  return {
    ...report,
    notes: report.notes.map(scrub),
    nodes: report.nodes.map((node) => ({
      ...node,
      changes: node.changes.map((change) =>
        fieldOf(change.path).secret ? { ...change, from: HIDDEN, to: CHANGED } : change,
      ),
      notes: node.notes.map(scrub),
      errors: node.errors.map(scrub),
    })),
  };
}
