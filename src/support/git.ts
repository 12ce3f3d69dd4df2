import { statSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { messageOf, systemCodeOf } from "./errors.ts";

const TIMEOUT_MS = 60_000;

/** What git prints, as bytes, or its complaint when it fails or is not installed. */
export async function runGit(
  folder: string,
  args: readonly string[],
  input = "",
): Promise<{ output?: Buffer; complaint: string }> {
  try {
    const options = { stdin: input ? Buffer.from(input) : "ignore", stderr: "pipe", timeout: TIMEOUT_MS } as const;
    const child = Bun.spawn(["git", "-C", folder, ...args], options);
    const [output, complaint] = await Promise.all([new Response(child.stdout).arrayBuffer(), child.stderr.text()]);
    return { output: (await child.exited) === 0 ? Buffer.from(output) : undefined, complaint: complaint.trim() };
  } catch (error) {
    return { complaint: systemCodeOf(error) === "ENOENT" ? "git is not installed" : messageOf(error) };
  }
}

/** What git prints, or nothing when it fails or is not installed. */
export async function git(folder: string, ...args: string[]): Promise<string | undefined> {
  return (await runGit(folder, args)).output?.toString();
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
