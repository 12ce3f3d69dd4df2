import { existsSync, readdirSync } from "node:fs";
import { basename } from "node:path";
import { FleetError } from "../support/errors.ts";
import { readText } from "../support/read-text.ts";
import { printable } from "../support/text.ts";
import { DEFAULT_MANIFESTS, findManifests, isManifestPath, MAX_FILE_BYTES } from "./files.ts";

/** Whether there is a fleet at `path`, valid or not. */
export function hasManifests(path: string): boolean {
  return existsSync(path) && findManifests(path).length > 0;
}

/**
 * Somebody who works inside the manifests' folder, or has left out `-f`, must not get a second fleet and a second secret
 * store in `./fleet`.
 */
export function refuseMisplaced(path: string): void {
  if (path !== DEFAULT_MANIFESTS || existsSync(path)) return;
  const [first, ...others] = readdirSync(".").filter((name) => isManifestPath(name) && looksLikeManifest(name));
  if (first === undefined) return;
  const advice =
    basename(process.cwd()) === DEFAULT_MANIFESTS
      ? "Run fleet from the folder above"
      : `Add -f ${others.length > 0 ? "." : printable(first)}`;
  const cause = `There is no folder ${path} here, but ${printable(first)} is a manifest.`;
  throw new FleetError("usage", `${cause} ${advice}. To start another fleet here, add -f ./${path}.`);
}

function looksLikeManifest(file: string): boolean {
  try {
    const text = readText(file, MAX_FILE_BYTES);
    return /^version: *1\b/m.test(text) && /^(nodes|channels|profiles):/m.test(text);
  } catch {
    return false;
  }
}
