import { readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { FleetError, systemCodeOf } from "../support/errors.ts";
import { fileError, readText } from "../support/read-text.ts";
import { printable } from "../support/text.ts";

export const DEFAULT_MANIFESTS = "fleet";
export const STORE_NAME = "secrets.yaml";
export const MAX_FILE_BYTES = 8 * 2 ** 20;

const MAX_TOTAL_BYTES = 32 * 2 ** 20;
const MAX_ENTRIES = 50_000;

/** A manifest file's name, as messages give it, and its text. */
export interface SourceFile {
  file: string;
  text: string;
}

/** Whether a file below the manifest folder is a manifest, by its path from there. */
export function isManifestPath(path: string): boolean {
  const isHidden = path.split(/[/\\]/).some(isPassedOver);
  return !isHidden && /\.ya?ml$/i.test(path) && basename(path).toLowerCase() !== STORE_NAME;
}

/** The folder that `-f` names, or the one that holds the file that it names. The secret store lives there. */
export function manifestFolder(path: string): string {
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? !/\.ya?ml$/i.test(path);
  return isFolder ? path : dirname(path);
}

/** Where snapshots, the journal and the agent's database go: beside the manifest file or folder. */
export function defaultStateFolder(path: string): string {
  return join(dirname(resolve(path)), ".fleet");
}

/** The file that `path` names, or every manifest below that folder, in a stable order. */
export function findManifests(path: string): string[] {
  try {
    if (!statSync(path).isDirectory()) return [path];
    return walk(path, { seen: new Set(), entries: 0 });
  } catch (error) {
    if (systemCodeOf(error) !== "ENOENT") throw fileError(path, error);
    const advice = "Name a manifest file or folder with -f, or start one with fleet init.";
    throw new FleetError("file", `There is no ${printable(path)}. ${advice}`);
  }
}

export function readManifests(path: string): SourceFile[] {
  const files = findManifests(path);
  if (files.length === 0) {
    throw new FleetError("file", `There is no .yaml or .yml file in ${printable(path)}. Start one with fleet init.`);
  }
  let total = 0;
  return files.map((file) => {
    const text = readText(file, MAX_FILE_BYTES);
    total += text.length;
    if (total <= MAX_TOTAL_BYTES) return { file, text };
    throw new FleetError("file", `The manifests in ${printable(path)} exceed the limit of ${MAX_TOTAL_BYTES} bytes.`);
  });
}

function isPassedOver(name: string): boolean {
  return name.startsWith(".") || name === "node_modules";
}

function walk(folder: string, state: { seen: Set<string>; entries: number }): string[] {
  // A link can lead back to a folder above it.
  const real = realpathSync(folder);
  if (state.seen.has(real)) return [];
  state.seen.add(real);
  return readdirSync(folder)
    .sort()
    .flatMap((name) => {
      if (++state.entries > MAX_ENTRIES) throw new Error(`it holds more than ${MAX_ENTRIES} files`);
      const path = join(folder, name);
      if (isPassedOver(name)) return [];
      if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return walk(path, state);
      return isManifestPath(name) ? [path] : [];
    });
}
