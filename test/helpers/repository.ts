// A git repository in a temporary folder, whatever the user's own git settings are.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { folderWith } from "./cli.ts";

const ENV = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: "/dev/null", GIT_CONFIG_NOSYSTEM: "1" };
const AUTHOR = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];

/** Its first commit holds `files`. An object is written as JSON, which is YAML, and null removes the file. */
export function repositoryWith(files) {
  const root = folderWith();
  const git = (...args) => {
    const { success, stdout, stderr } = Bun.spawnSync(["git", ...AUTHOR, ...args], { cwd: root, env: ENV });
    if (!success) throw new Error(stderr.toString());
    return stdout.toString().trim();
  };
  const write = (some) => {
    for (const [name, content] of Object.entries(some)) {
      const path = join(root, name);
      mkdirSync(dirname(path), { recursive: true });
      if (content === null) rmSync(path);
      else writeFileSync(path, content.constructor === Object ? JSON.stringify(content, null, 1) : content);
    }
  };
  const commit = (some = {}) => {
    write(some);
    git("add", "--all");
    git("commit", "--quiet", "--allow-empty", "--message", "A change");
  };
  git("init", "--quiet", "--template=", "--initial-branch=main");
  commit(files);
  return { root, git, write, commit };
}
