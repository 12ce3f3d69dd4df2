import {
  closeSync,
  existsSync,
  fchmodSync,
  fsync,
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
  const steps = replaceFile(path, content, mode);
  for (const descriptor of steps) {
    try {
      fsyncSync(descriptor);
    } catch (error) {
      steps.throw(error);
    }
  }
}

/** The same, without holding up the process: a memory card takes tens of milliseconds over each file. */
export async function writeFileInBackground(path: string, content: string | Uint8Array, mode?: number): Promise<void> {
  const steps = replaceFile(path, content, mode);
  for (const descriptor of steps) {
    const error = await new Promise((resolve) => fsync(descriptor, resolve));
    if (error) steps.throw(error);
  }
}

/** Yields each descriptor that must reach the disk before it goes on. */
function* replaceFile(path: string, content: string | Uint8Array, mode?: number): Generator<number, void> {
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
    if (!existsSync(dirname(target))) mkdirSync(dirname(target), { recursive: true });
    temporary = join(dirname(target), `.${basename(target)}.${crypto.randomUUID().slice(0, 8)}`);
    const descriptor = openSync(temporary, "wx", wantedMode ?? 0o666);
    try {
      if (wantedMode !== undefined) fchmodSync(descriptor, wantedMode & 0o777);
      writeFileSync(descriptor, content);
      yield descriptor;
    } finally {
      closeSync(descriptor);
    }
    renameSync(temporary, target);
    yield* syncFolder(dirname(target));
  } catch (error) {
    if (temporary) rmSync(temporary, { force: true });
    throw fileError(path, error, "write");
  }
}

/** Makes a rename last. Windows cannot open a folder, and does not need to. */
function* syncFolder(folder: string): Generator<number, void> {
  if (process.platform === "win32") return;
  const descriptor = openSync(folder, "r");
  try {
    yield descriptor;
  } finally {
    closeSync(descriptor);
  }
}
