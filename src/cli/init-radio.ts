import type { Live } from "../firmware/live.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { formatVersion } from "../firmware/version.ts";
import { insistOnFleet, validateSources } from "../manifest/load.ts";
import { parseAddress } from "../support/address.ts";
import { FleetError } from "../support/errors.ts";
import { printable, quote } from "../support/text.ts";
import type { InitFlags } from "./init-flags.ts";
import type { Io } from "./io.ts";
import { askChoice, askText } from "./prompts.ts";
import { readRadio, strangerNode } from "./read-radio.ts";

/** A radio that has been read. Its link is closed: a phone could not get in, and a port would time out, while we ask. */
export interface FirstRadio {
  url: string;
  live: Live;
}

export async function readFirstRadio(url: string, flags: InitFlags, io: Io): Promise<FirstRadio> {
  const address = parseAddress(url);
  const node = strangerNode(address.url, { address, allowSelfSigned: flags["allow-self-signed"] });
  const live = await readRadio(insistOnFleet(validateSources(flags.file, [])), node, flags, io);
  const { build, settings } = live;
  io.err(
    `Read ${quote(settings.owner.longName)}, ${formatNodeId(build.nodeNumber)}, firmware ${formatVersion(build.version)}.\n`,
  );
  return { url: address.url, live };
}

/** Lets the user pick the first radio, or none. One that cannot be read leads back to the question. */
export async function pickRadio(flags: InitFlags, io: Io): Promise<FirstRadio | undefined> {
  for (;;) {
    const choice = await askChoice(io, "Which radio is the first node?", [
      { value: "none", label: "None for now" },
      { value: "type", label: "Type an address" },
    ]);
    if (choice === "none") return undefined;
    const url =
      choice === "type"
        ? await askText(io, { message: "Address", fallback: "serial://auto", check: parseAddress })
        : choice;
    try {
      return await readFirstRadio(url, flags, io);
    } catch (error) {
      if (!(error instanceof FleetError)) throw error;
      io.err(`${io.paintErr("red", printable(error.message))}\n`);
    }
  }
}
