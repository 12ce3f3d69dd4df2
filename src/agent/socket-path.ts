import { mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";

/** macOS takes 103 bytes, and Linux 107. */
const MAX_BYTES = 100;

/** Calls `use` with a name for the Unix socket at `path` that is short enough. That name lasts until `use` settles. */
export async function withSocketPath<T>(path: string, use: (short: string) => Promise<T>): Promise<T> {
  if (process.platform === "win32" || Buffer.byteLength(path) <= MAX_BYTES) return use(path);
  const detour = mkdtempSync(join(Buffer.byteLength(tmpdir()) < 60 ? tmpdir() : "/tmp", "fleet-"));
  try {
    symlinkSync(resolve(dirname(path)), join(detour, "d"));
    return await use(join(detour, "d", basename(path)));
  } finally {
    rmSync(detour, { recursive: true, force: true });
  }
}
