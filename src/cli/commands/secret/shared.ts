import { MAX_SECRET_BYTES, type StoreDraft, storeNews } from "../../../manifest/store-draft.ts";
import type { SecretWritten } from "../../../operate/secrets.ts";
import { FleetError } from "../../../support/errors.ts";
import { decodeText } from "../../../support/read-text.ts";
import { listNames, printable } from "../../../support/text.ts";
import { DEBUG_FLAG, FILE_FLAG } from "../../flags.ts";
import type { Io } from "../../io.ts";
import { askPassword, canAsk } from "../../prompts.ts";
import { readStdin } from "../../read-stdin.ts";
import { printWarnings } from "../node/print.ts";

export const STORE_FLAGS = { ...FILE_FLAG, ...DEBUG_FLAG };

/** A secret from a masked prompt, typed twice, or where there is no terminal from stdin. */
export async function enterSecret(io: Io, label: string, check?: (value: string) => unknown): Promise<string> {
  if (!canAsk(io)) return readPiped();
  const value = await askPassword(io, { message: `Value of ${printable(label)}:`, check });
  if (value === (await askPassword(io, { message: "The same again:" }))) return value;
  throw new FleetError("usage", "The two differ, so nothing was saved.");
}

export function printStoreNews(io: Io, draft: StoreDraft): void {
  for (const line of storeNews(draft)) io.err(`${line}\n`);
}

export function printWritten(
  io: Io,
  name: string,
  { outcome, draft, usedBy, warnings }: SecretWritten,
  kind?: string,
): void {
  printWarnings(io, warnings);
  printStoreNews(io, draft);
  const what = `${printable(name)}${kind ? `, a random ${kind},` : ""}`;
  if (outcome === "unchanged") io.out(`${what} has that value already.\n`);
  else io.out(`${outcome === "added" ? "Added" : "Changed"} ${what} in ${printable(draft.file)}.\n`);
  if (outcome === "changed" && usedBy.length > 0) io.err(`It is used by ${listNames(usedBy, 10)}. See fleet plan.\n`);
}

async function readPiped(): Promise<string> {
  // UTF-16 takes twice the room, and a mark and a line break come on top.
  const value = decodeText(await readStdin(2 * MAX_SECRET_BYTES + 8), "stdin").replace(/\n+$/, "");
  if (value !== "") return value;
  throw new FleetError("usage", "There is no value on stdin, and no terminal to ask on. Pipe the value in.");
}
