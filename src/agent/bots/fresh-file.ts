import { statSync } from "node:fs";
import { messageOf } from "../../support/errors.ts";
import { readText } from "../../support/read-text.ts";
import type { Logger } from "../log.ts";

const MAX_FILE_BYTES = 4 * 2 ** 20;

/** Reads a file now, and again whenever it has changed. A fault throws now, and later leaves the last good content. */
export function keepFresh<T>(path: string, parse: (text: string, path: string) => T, log: Logger): () => T {
  const read = (): T => parse(readText(path, MAX_FILE_BYTES), path);
  let stamp = stampOf(path);
  let content = read();
  return () => {
    const latest = stampOf(path);
    try {
      if (latest !== stamp) content = read();
    } catch (error) {
      log.warn(`${messageOf(error)} What it held before stays in use.`);
    }
    stamp = latest;
    return content;
  };
}

function stampOf(path: string): string {
  try {
    const { ino, size, mtimeMs } = statSync(path);
    return `${ino} ${size} ${mtimeMs}`;
  } catch {
    return "";
  }
}
