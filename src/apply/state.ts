import { Database } from "bun:sqlite";
import { appendFileSync, existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { systemCodeOf } from "../support/errors.ts";
import { fileError, readText } from "../support/read-text.ts";
import { PRIVATE_FILE, writeFileAtomically, writeFileInBackground } from "../support/write-file.ts";

const MAX_STATE_FILE_BYTES = 256 * 2 ** 20;

/** The files that fleet keeps between runs, by their names within the state folder. */
export interface State {
  read(name: string): string | undefined;
  /** Whole or not at all, and on disk when it returns. */
  write(name: string, text: string): void;
  /** As `write`, and on disk when it resolves, so that many nodes can wait for the disk at once. */
  save(name: string, text: string): void | Promise<void>;
  append(name: string, text: string): void;
  remove(name: string): void;
  /** The names of a folder's files, sorted. */
  list(folder: string): string[];
  /** Takes a lock and gives its release, or nothing when somebody holds it. A process that dies releases its locks. */
  lock(name: string): (() => void) | undefined;
  isLocked(name: string): boolean;
}

/** Makes the state folder, readable by its owner alone and ignored by git. It holds keys. */
export function ensureStateFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw fileError(folder, error, "create the state folder");
  }
  if (!existsSync(join(folder, ".gitignore"))) writeFileAtomically(join(folder, ".gitignore"), "*\n");
}

/** A node's name as part of a file name. Some file systems ignore case, so capitals are marked. */
export function fileNameOf(name: string): string {
  return encodeURIComponent(name.replace(/[A-Z]/g, (capital) => `+${capital.toLowerCase()}`))
    .replaceAll("%2B", "+")
    .slice(0, 200);
}

/** The state in a folder, which is made at the first write. A virtual clock cannot wait for a `save` in the background. */
export function stateInFolder(folder: string, { savesInBackground = false } = {}): State {
  const prepared = (name: string): string => {
    const path = join(folder, name);
    if (dirname(name) !== "." && existsSync(dirname(path))) return path;
    ensureStateFolder(folder);
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    return path;
  };
  const lock: State["lock"] = (name) => {
    // SQLite takes the operating system's own file lock, which no crash can leave behind.
    let database: Database | undefined;
    try {
      database = new Database(prepared(`locks/${name}`));
      database.run("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE");
      return () => database?.close();
    } catch (error) {
      database?.close();
      if (systemCodeOf(error) === "SQLITE_BUSY") return undefined;
      throw fileError(join(folder, "locks"), error, "write");
    }
  };
  return {
    read: (name) => (existsSync(join(folder, name)) ? readText(join(folder, name), MAX_STATE_FILE_BYTES) : undefined),
    write: (name, text) => writeFileAtomically(prepared(name), text, PRIVATE_FILE),
    save: (name, text) =>
      (savesInBackground ? writeFileInBackground : writeFileAtomically)(prepared(name), text, PRIVATE_FILE),
    append: (name, text) => appendFileSync(prepared(name), text, { mode: PRIVATE_FILE }),
    remove: (name) => rmSync(join(folder, name), { force: true }),
    list: (name) =>
      existsSync(join(folder, name))
        ? readdirSync(join(folder, name))
            .filter((file) => !file.startsWith("."))
            .sort()
        : [],
    lock,
    isLocked(name) {
      if (!existsSync(join(folder, "locks", name))) return false;
      const release = lock(name);
      release?.();
      return !release;
    },
  };
}

/** A state that lasts as long as the process, for virtual radios. */
export function stateInMemory(files = new Map<string, string>()): State {
  const locks = new Set<string>();
  return {
    read: (name) => files.get(name),
    write: (name, text) => void files.set(name, text),
    save: (name, text) => void files.set(name, text),
    append: (name, text) => void files.set(name, (files.get(name) ?? "") + text),
    remove: (name) => void files.delete(name),
    list: (folder) =>
      [...files.keys()]
        .flatMap((name) => (name.startsWith(`${folder}/`) ? [name.slice(folder.length + 1)] : []))
        .sort(),
    lock: (name) => (locks.has(name) ? undefined : locks.add(name) && (() => void locks.delete(name))),
    isLocked: (name) => locks.has(name),
  };
}
