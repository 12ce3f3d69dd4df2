import { isUtf8 } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import { FleetError, messageOf, systemCodeOf } from "./errors.ts";
import { printable } from "./text.ts";

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "there is no such file or folder",
  EACCES: "permission denied",
  ELOOP: "it is a link that leads back to itself",
};

/** A failed file operation as an error for people. */
export function fileError(path: string, error: unknown, verb = "read"): FleetError {
  if (error instanceof FleetError) return error;
  const cause = CAUSES[systemCodeOf(error) ?? ""] ?? printable(messageOf(error));
  return new FleetError("file", `Cannot ${verb} ${printable(path)}: ${cause}.`);
}

/** A file's bytes. One that is larger than `maxBytes` is refused without being read. */
export function readBytes(path: string, maxBytes: number): Uint8Array {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new Error("it is not a regular file");
    if (stats.size > maxBytes) throw new Error(`it has ${stats.size} bytes, and the limit is ${maxBytes}`);
    return readFileSync(path);
  } catch (error) {
    throw fileError(path, error);
  }
}

/** A text file, however it was saved: UTF-8 or UTF-16, with or without a BOM, with any line ending. */
export function readText(path: string, maxBytes: number): string {
  return decodeText(readBytes(path, maxBytes), path);
}

/** Bytes as text with `\n` line endings. A legacy code page cannot be told from another, so it is refused. */
export function decodeText(bytes: Uint8Array, path: string): string {
  const encoding = detectEncoding(bytes);
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, "\n");
  const intact = encoding === "utf-8" ? isUtf8(bytes) : bytes.length % 2 === 0;
  const damage = text.includes("\0") ? text.indexOf("\0") : intact ? -1 : text.indexOf("\ufffd");
  if (damage < 0) return text;
  const lines = text.slice(0, damage).split("\n");
  const place = `${printable(path)}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}`;
  throw new FleetError("file", `${place}: this is not UTF-8 or UTF-16 text. Save the file as UTF-8.`);
}

function detectEncoding([first, second]: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return "utf-8";
}
