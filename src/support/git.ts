import { statSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";

/** What git prints, or nothing when it fails or is not installed. */
export async function git(folder: string, ...args: string[]): Promise<string | undefined> {
  try {
    const child = Bun.spawn(["git", "-C", folder, ...args], { stdin: "ignore", stderr: "ignore", timeout: 60_000 });
    const output = await child.stdout.text();
    return (await child.exited) === 0 ? output : undefined;
  } catch {
    return undefined;
  }
}

/** The commit that a file or folder is at, with `-dirty` when it differs from that. Null outside a repository. */
export async function commitOf(path: string): Promise<string | null> {
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
  const [folder, name] = isFolder ? [path, "."] : [dirname(resolve(path)), basename(path)];
  const [head, changes] = await Promise.all([
    git(folder, "rev-parse", "HEAD"),
    git(folder, "status", "--porcelain", "--", name),
  ]);
  return head === undefined ? null : `${head.trim()}${changes ? "-dirty" : ""}`;
}
