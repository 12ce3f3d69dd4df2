import { weaknessOf } from "../manifest/channels.ts";
import { MAX_SECRET_BYTES } from "../manifest/store-draft.ts";
import { FleetError } from "../support/errors.ts";
import { decodeText } from "../support/read-text.ts";
import type { InitFlags } from "./init-flags.ts";
import type { Io } from "./io.ts";
import { askPassword, askYesNo } from "./prompts.ts";
import { readStdin } from "./read-stdin.ts";

/** The channels' passphrase, or nothing when one is to be made. With `io` there is somebody to ask. */
export async function getPassphrase(flags: InitFlags, io?: Io): Promise<string | undefined> {
  if (io) return askPassphrase(io);
  return flags["passphrase-stdin"] ? pipedPassphrase() : undefined;
}

async function pipedPassphrase(): Promise<string> {
  const passphrase = decodeText(await readStdin(MAX_SECRET_BYTES), "stdin").replace(/\n+$/, "");
  if (passphrase !== "" && !passphrase.includes("\n")) return passphrase;
  throw new FleetError("usage", "--passphrase-stdin takes the passphrase as one line on stdin.");
}

/** A weak one can be kept, as it may be the one that a mesh uses already. */
async function askPassphrase(io: Io): Promise<string | undefined> {
  for (;;) {
    const passphrase = await askPassword(io, { message: "Passphrase for the channels (Enter makes a strong one)" });
    if (passphrase === "") return undefined;
    const weakness = weaknessOf(passphrase);
    if (weakness) io.err(`${io.paintErr("yellow", weakness)}\n`);
    if (weakness && !(await askYesNo(io, "Use it all the same?"))) continue;
    if ((await askPassword(io, { message: "The passphrase again" })) === passphrase) return passphrase;
    io.err("The two differ.\n");
  }
}
