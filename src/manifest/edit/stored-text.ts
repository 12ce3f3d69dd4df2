import { existsSync, rmSync } from "node:fs";
import { FleetError } from "../../support/errors.ts";
import { decodeText, readBytes } from "../../support/read-text.ts";
import { printable } from "../../support/text.ts";
import { writeFileAtomically } from "../../support/write-file.ts";
import { MAX_FILE_BYTES } from "../files.ts";

/** A file as it is on disk, or nothing when it is new, and as it is to be. */
export interface FileChange {
  file: string;
  before?: Uint8Array;
  after: Uint8Array;
}

/** A file's text with its own line endings, and the way back to its own encoding. */
export function openText(bytes: Uint8Array, file: string): { text: string; encode(text: string): Uint8Array } {
  decodeText(bytes, file);
  const [first = 1, second = 1] = bytes;
  const isBig = first === 0xfe || first === 0;
  const encoding = isBig || first === 0xff || second === 0 ? "utf16le" : "utf8";
  const ordered = (buffer: Buffer): Buffer => (isBig ? buffer.swap16() : buffer);
  const whole = ordered(Buffer.from(bytes)).toString(encoding);
  const mark = whole.startsWith("\ufeff") ? "\ufeff" : "";
  return { text: whole.slice(mark.length), encode: (text) => ordered(Buffer.from(mark + text, encoding)) };
}

/** Writes all of the files or none. One that somebody else has changed since it was read stops them all. */
export function saveFiles(changes: readonly FileChange[]): void {
  for (const { file, before } of changes) {
    const now = existsSync(file) ? readBytes(file, MAX_FILE_BYTES) : undefined;
    if (now && before ? Buffer.compare(now, before) !== 0 : now !== before)
      throw new FleetError("file", `${printable(file)} changed in the meantime, so nothing was saved. Try again.`);
  }
  const written: FileChange[] = [];
  try {
    for (const change of changes) {
      writeFileAtomically(change.file, change.after);
      written.push(change);
    }
  } catch (error) {
    for (const { file, before } of written) before ? writeFileAtomically(file, before) : rmSync(file, { force: true });
    throw error;
  }
}
