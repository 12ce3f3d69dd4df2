import type { Live } from "../firmware/live.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { formatVersion } from "../firmware/version.ts";
import { SCAN_MS, scan } from "../link/scan.ts";
import { insistOnFleet, validateSources } from "../manifest/load.ts";
import { parseAddress } from "../support/address.ts";
import { FleetError } from "../support/errors.ts";
import { printable, quote } from "../support/text.ts";
import type { InitFlags } from "./init-flags.ts";
import type { Io } from "./io.ts";
import { askChoice, askText } from "./prompts.ts";
import { readRadio, strangerNode } from "./read-radio.ts";

const OTHER_CHOICES = [
  { value: "scan", label: "Scan USB, Bluetooth and the network" },
  { value: "type", label: "Type an address" },
  { value: "none", label: "None for now" },
];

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

/**
 * Lets the user pick the first radio, or none. USB is listed at once, and the links that take seconds when asked. A radio
 * that cannot be read leads back to the question.
 */
export async function pickRadio(flags: InitFlags, io: Io, search = scan): Promise<FirstRadio | undefined> {
  let { found } = await search({ links: ["usb"] });
  for (;;) {
    const radios = found.map(({ url, name, detail }) => ({
      value: url,
      label: url,
      hint: [name, detail].filter(Boolean).join(", "),
    }));
    const choice = await askChoice(
      io,
      "Which radio is the first node?",
      [...radios, ...OTHER_CHOICES],
      found[0]?.url ?? "none",
    );
    if (choice === "none") return undefined;
    if (choice === "scan") {
      io.err(`Listening for ${SCAN_MS / 1000} s.\n`);
      const result = await search();
      found = result.found;
      for (const { link, message } of result.problems) io.err(`${io.paintErr("yellow", `${link}: ${message}`)}\n`);
      if (found.length === 0) io.err("No radio was found.\n");
      continue;
    }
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
