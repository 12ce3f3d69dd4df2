import { realpathSync } from "node:fs";
import { relative } from "node:path";
import { FleetError } from "../support/errors.ts";
import { git, runGit } from "../support/git.ts";
import { printable, quote } from "../support/text.ts";

/** One commit of the repository that holds the manifests. Nothing here touches the working tree. */
export interface Revision {
  /** As it was typed. */
  ref: string;
  commit: string;
  /** The working tree's top folder. */
  root: string;
  /** The commit has changes that the checked-out branch lacks. */
  hasDiverged: boolean;
}

/** A file or folder in a commit. */
export interface GitObject {
  id: string;
  type: string;
  size: number;
}

/** Finds the commit that `ref` names, in the repository around `folder`. */
export async function openRevision(folder: string, ref: string): Promise<Revision> {
  if (ref.startsWith("-")) {
    const advice = "git would take it for an option. For a branch of that name, put refs/heads/ before it.";
    throw new FleetError("usage", `${quote(ref)} cannot be a git ref: ${advice}`);
  }
  const { output, complaint } = await runGit(folder, ["rev-parse", "--is-shallow-repository", "--show-toplevel"]);
  const [, shallow, root] = /^(true|false)\n(.+)\n$/s.exec(output?.toString() ?? "") ?? [];
  if (!root) {
    const cause = complaint.split("\n")[0]?.replace(/^fatal: |\.$/g, "");
    throw new FleetError("usage", `--against needs ${printable(folder)} to be in a git repository: ${cause}.`);
  }
  const resolve = async (name: string): Promise<string | undefined> =>
    (await git(root, "rev-parse", "--verify", "--quiet", name))?.match(/^[\da-f]+$/m)?.[0];
  // In two steps, as a ref such as `:/words` would swallow the suffix.
  const object = await resolve(ref);
  const commit = object && (await resolve(`${object}^{commit}`));
  if (!commit) {
    const advice =
      shallow === "true"
        ? "This clone is shallow: run git fetch --unshallow, or give the checkout step a fetch-depth of 2 or 0."
        : "Name one branch, tag or commit, and git fetch it if it is new.";
    throw new FleetError("usage", `There is no commit ${quote(ref)}. ${advice}`);
  }
  // A shallow clone cannot tell.
  const ahead = shallow === "true" ? "" : await git(root, "rev-list", "--max-count=1", `HEAD..${commit}`, "--");
  return { ref, commit, root: realpathSync(root), hasDiverged: Boolean(ahead) };
}

/** A path on disk as git names it, or nothing when it is outside the repository. */
export function pathIn({ root }: Revision, path: string): string | undefined {
  const within = relative(root, path).replaceAll("\\", "/");
  return /^(\.\.(\/|$)|\w:)/.test(within) ? undefined : within;
}

/** What is at each path, through any links within the repository. */
export async function findObjects(revision: Revision, paths: readonly string[]): Promise<(GitObject | undefined)[]> {
  const odd = paths.find((path) => /[\r\n]/.test(path));
  if (odd !== undefined) throw new FleetError("file", `The name ${quote(odd)} holds a line break. Rename it.`);
  const input = paths.map((path) => `${revision.commit}:${path}\n`).join("");
  const lines = (await ask(revision, ["cat-file", "--batch-check", "--follow-symlinks"], input)).toString().split("\n");
  let at = 0;
  return paths.map(() => {
    const line = lines[at++] ?? "";
    // A link that leads nowhere takes a second line.
    if (/^(symlink|dangling|loop|notdir) \d+$/.test(line)) at++;
    const [, id, type = "", size] = /^([\da-f]+) (\w+) (\d+)$/.exec(line) ?? [];
    return id ? { id, type, size: Number(size) } : undefined;
  });
}

/** The contents of files whose sizes have been checked. */
export async function readObjects(revision: Revision, objects: readonly GitObject[]): Promise<Uint8Array[]> {
  const output = await ask(revision, ["cat-file", "--batch"], objects.map(({ id }) => `${id}\n`).join(""));
  let at = 0;
  return objects.map(({ size }) => {
    const start = output.indexOf("\n", at) + 1;
    at = start + size + 1;
    return output.subarray(start, start + size);
  });
}

/** Every entry below a folder, with its mode. */
export async function listTree(revision: Revision, { id }: GitObject): Promise<{ mode: string; path: string }[]> {
  const entries = (await ask(revision, ["ls-tree", "-r", "-z", id])).toString().split("\0").filter(Boolean);
  return entries.map((entry) => ({ mode: entry.slice(0, 6), path: entry.slice(entry.indexOf("\t") + 1) }));
}

async function ask({ root, ref }: Revision, args: readonly string[], input?: string): Promise<Buffer> {
  const { output, complaint } = await runGit(root, args, input);
  if (output) return output;
  throw new FleetError("file", `git cannot read ${quote(ref)}: ${printable(complaint)}`);
}
