import { realpathSync, statSync } from "node:fs";
import { basename, join, posix } from "node:path";
import { isManifestPath, MAX_FILE_BYTES, manifestFolder, type SourceFile } from "../manifest/files.ts";
import type { Fleet } from "../manifest/fleet.ts";
import { validateSources } from "../manifest/load.ts";
import { formatProblem } from "../manifest/problems.ts";
import { FleetError, hasCode } from "../support/errors.ts";
import { decodeText } from "../support/read-text.ts";
import { count, printable } from "../support/text.ts";
import { findObjects, type GitObject, listTree, pathIn, type Revision, readObjects } from "./revision.ts";

const MAX_TOTAL_BYTES = 4 * MAX_FILE_BYTES;
const [LINK, SUBMODULE] = ["120000", "160000"];

type Found = { path: string; object: GitObject };

/** The fleet that a commit has where the manifests are now, or why it has none. */
export async function readOldFleet(revision: Revision, manifests: string): Promise<{ fleet?: Fleet; why?: string }> {
  const folder = manifestFolder(manifests);
  const base = pathIn(revision, realpathSync(folder)) ?? "";
  const name = statSync(manifests).isDirectory() ? "" : basename(manifests);
  const path = [base, name].filter(Boolean).join("/");
  const [object] = await findObjects(revision, [path]);
  const found = !object ? [] : object.type === "tree" ? await walk(revision, { path, object }, []) : [{ path, object }];
  if (found.length === 0) return { why: `has no manifests in ${printable(path || ".")}` };

  const total = found.reduce((sum, { object }) => sum + object.size, 0);
  if (total > MAX_TOTAL_BYTES || found.some(({ object }) => object.size > MAX_FILE_BYTES))
    return { why: `has manifests past the limit of ${MAX_FILE_BYTES} bytes each and ${MAX_TOTAL_BYTES} in all` };
  const contents = await readObjects(
    revision,
    found.map(({ object }) => object),
  );
  try {
    // Under the names that they would have on disk, which `{ file: PATH }` starts from.
    const sources = found.map((each, index): SourceFile => {
      const file = join(folder, posix.relative(`/${base}`, `/${each.path}`));
      return { file, text: decodeText(contents[index] as Uint8Array, file) };
    });
    const { fleet, problems } = validateSources(manifests, sources);
    const errors = problems.filter(({ severity }) => severity === "error").map(formatProblem);
    return fleet ? { fleet } : { why: `has manifests with ${count(errors.length, "error")} (${errors[0]})` };
  } catch (error) {
    if (!hasCode(error, "file")) throw error;
    return { why: `has a manifest that cannot be read (${error.message})` };
  }
}

async function walk(revision: Revision, folder: Found, above: readonly string[]): Promise<Found[]> {
  // A link can lead back to a folder above it.
  if (above.includes(folder.object.id)) return [];
  const entries = (await listTree(revision, folder.object)).filter(({ mode, path }) =>
    isManifestPath(mode === LINK || mode === SUBMODULE ? `${path}/any.yaml` : path),
  );
  const paths = entries.map(({ path }) => posix.join(folder.path, path));
  const submodule = paths[entries.findIndex(({ mode }) => mode === SUBMODULE)];
  if (submodule !== undefined)
    throw new FleetError("unsupported", `--against cannot look into the submodule ${printable(submodule)}.`);
  const objects = await findObjects(revision, paths);
  const found: Found[] = [];
  for (const [index, path] of paths.entries()) {
    const object = objects[index];
    if (object?.type === "tree") found.push(...(await walk(revision, { path, object }, [...above, folder.object.id])));
    else if (object && isManifestPath(basename(path))) found.push({ path, object });
  }
  return found;
}
