import { statSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, resolve } from "node:path";
import { FleetError } from "../support/errors.ts";
import { readText } from "../support/read-text.ts";
import { printable } from "../support/text.ts";
import type { SecretRef } from "./fleet.ts";
import { openStore, readStored, type Store, storePath } from "./store.ts";

const MAX_SECRET_FILE_BYTES = 64 * 1024;

/** Gives a secret's text, or rejects with a `secret` or `file` error that says what to do. */
export type SecretReader = (secret: SecretRef) => Promise<string>;

/** Such as `{ env: OPS_PSK }`. Never the secret itself. */
export function describeSecret({ source, name }: SecretRef): string {
  return source === "literal" ? "the value in the manifest" : `{ ${source}: ${printable(name)} }`;
}

/** Reads the secrets of the manifests at `manifestPath`. */
export function secretReader(manifestPath: string, env: NodeJS.ProcessEnv = process.env): SecretReader {
  let opened: { stamp: string; store: Store } | undefined;
  // Parsed once for a whole fleet, yet a reader that lives long sees the store change.
  const currentStore = (): Store => {
    const stats = statSync(storePath(manifestPath), { throwIfNoEntry: false });
    const stamp = `${stats?.ino} ${stats?.size} ${stats?.mtimeMs}`;
    if (opened?.stamp !== stamp) opened = { stamp, store: openStore(manifestPath, env) };
    return opened.store;
  };
  return async ({ source, name, origin }) => {
    if (source === "literal") return name;
    if (source === "secret") return readStored(currentStore(), name);
    const path = resolve(dirname(origin.file), name.replace(/^~(?=[/\\])/, homedir()));
    // An editor ends the file with a line break, and a .env file saved on Windows leaves one in the variable.
    const text = (source === "env" ? (env[name] ?? "") : readText(path, MAX_SECRET_FILE_BYTES)).replace(/[\r\n]+$/, "");
    if (text !== "") return text;
    throw new FleetError(
      "secret",
      source === "env" ? "That environment variable is not set, or is empty." : "That file is empty.",
    );
  };
}
