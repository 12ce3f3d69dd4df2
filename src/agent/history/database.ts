import { Database } from "bun:sqlite";
import { closeSync, existsSync, openSync, renameSync } from "node:fs";
import { FleetError, messageOf, systemCodeOf } from "../../support/errors.ts";
import { PRIVATE_FILE } from "../../support/write-file.ts";

const WAL_BYTES = 8 * 1024 * 1024;

/**
 * Opens the database at `path`, or one in memory, and gives what `setUp` makes of it. A damaged file is renamed and a
 * new one is started, so that a bad memory card does not keep an unattended gateway down.
 */
export function openDatabase<T>(
  path: string | undefined,
  setUp: (database: Database) => T,
  warn: (text: string) => void,
): T {
  if (path === undefined) return prepare(":memory:", setUp);
  const open = (): T => {
    // SQLite gives its side files the mode of the main one.
    if (!existsSync(path)) closeSync(openSync(path, "a", PRIVATE_FILE));
    return prepare(path, setUp);
  };
  try {
    try {
      return open();
    } catch (error) {
      if (!/^SQLITE_(NOTADB|CORRUPT)/.test(systemCodeOf(error) ?? "")) throw error;
      const aside = `${path}.damaged-${Date.now()}`;
      for (const end of ["", "-wal", "-shm"]) if (existsSync(path + end)) renameSync(path + end, aside + end);
      warn(`The history in ${path} is damaged. It was kept as ${aside}, and a new one was started.`);
      return open();
    }
  } catch (error) {
    if (error instanceof FleetError) throw error;
    throw new FleetError("file", `Cannot open the history in ${path}: ${messageOf(error)}. Check the state folder.`);
  }
}

function prepare<T>(path: string, setUp: (database: Database) => T): T {
  const database = new Database(path, { strict: true });
  try {
    // With NORMAL, a commit outlives the process at once, and a power cut from the next checkpoint on.
    database.run(`
      PRAGMA busy_timeout = 2000;
      PRAGMA journal_mode = WAL;
      PRAGMA synchronous = NORMAL;
      PRAGMA journal_size_limit = ${WAL_BYTES};
      CREATE TABLE IF NOT EXISTS versions (owner TEXT PRIMARY KEY, version INTEGER NOT NULL) WITHOUT ROWID`);
    return setUp(database);
  } catch (error) {
    database.close();
    throw error;
  }
}

/** Runs those of an owner's steps that this database has not had, all or none. Add steps at the end; never edit one. */
export function migrate(database: Database, owner: string, steps: readonly string[]): void {
  const find = database.query<{ version: number }, [string]>("SELECT version FROM versions WHERE owner = ?");
  const version = find.get(owner)?.version ?? 0;
  if (version > steps.length) {
    throw new FleetError(
      "unsupported",
      `${database.filename} was written by a newer fleet (${owner} version ${version}; this one knows ${steps.length}). Update fleet, or move the file away.`,
    );
  }
  if (version === steps.length) return;
  database.transaction(() => {
    for (const step of steps.slice(version)) database.run(step);
    database.run("INSERT OR REPLACE INTO versions VALUES (?, ?)", [owner, steps.length]);
  })();
}
