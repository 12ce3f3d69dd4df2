import { randomUUID } from "node:crypto";
import {
  closeSync,
  fchmodSync,
  fsyncSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileError } from "./read-text.ts";

export const PRIVATE_FILE = 0o600;

/** Writes a file whole or not at all, even through a power cut. Without `mode`, an existing file keeps its own. */
export function writeFileAtomically(path: string, content: string | Uint8Array, mode?: number): void {
  let temporary: string | undefined;
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    // A pipe or a device such as /dev/stdout cannot be replaced.
    if (existing && !existing.isFile()) {
      writeFileSync(path, content);
      return;
    }
    const target = existing ? realpathSync(path) : path;
    const wantedMode = mode ?? existing?.mode;
    mkdirSync(dirname(target), { recursive: true });
    temporary = join(dirname(target), `.${basename(target)}.${randomUUID().slice(0, 8)}`);
    const descriptor = openSync(temporary, "wx", wantedMode ?? 0o666);
    try {
      if (wantedMode !== undefined) fchmodSync(descriptor, wantedMode & 0o777);
      writeFileSync(descriptor, content);
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(temporary, target);
    syncFolder(dirname(target));
  } catch (error) {
    if (temporary) rmSync(temporary, { force: true });
    throw fileError(path, error, "write");
  }
}

/** Makes a rename last. Windows cannot open a folder, and does not need to. */
function syncFolder(folder: string): void {
  if (process.platform === "win32") return;
  const descriptor = openSync(folder, "r");
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
