// What fleet send, listen and chat share: the flags that say which radio to talk through.

import type { OpenOptions } from "../agent/client/open.ts";
import { type Place, placeOf, type Target } from "../agent/client/target.ts";
import { parseAddress } from "../support/address.ts";
import { printable } from "../support/text.ts";
import type { Flags, FlagValues } from "./command.ts";
import { CONNECT_FLAGS, FILE_FLAG, FLEET_FLAGS } from "./flags.ts";
import type { Io } from "./io.ts";

export const TALK_FLAGS = {
  ...CONNECT_FLAGS,
  site: { type: "string", hint: "NODE", help: "The declared node to talk through, where there are several" },
  ...FILE_FLAG,
  "state-dir": { ...FLEET_FLAGS["state-dir"], help: "The agent's state folder (default .fleet beside the manifests)" },
} as const satisfies Flags;

/** The arguments of `openTarget`, as these flags give them. */
export function readTalkFlags(
  flags: FlagValues<typeof TALK_FLAGS> & { debug?: boolean },
  io: Io,
): { target: Target; place: Place; options: OpenOptions } {
  return {
    target: { site: flags.site, url: flags.connect === undefined ? undefined : parseAddress(flags.connect).url },
    place: placeOf(flags.file, flags["state-dir"], io.env),
    options: {
      allowSelfSigned: flags["allow-self-signed"],
      onWarning: (message) => io.err(`${io.paintErr("yellow", printable(message))}\n`),
      trace: flags.debug ? (node, layer, line) => io.err(`${node} ${layer}: ${line}\n`) : undefined,
    },
  };
}
