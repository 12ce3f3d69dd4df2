import { resetNode } from "../../../operate/reset.ts";
import { FleetError } from "../../../support/errors.ts";
import { printable } from "../../../support/text.ts";
import { defineCommand } from "../../command.ts";
import { LOCKOUT_FLAG, YES_FLAG } from "../../flags.ts";
import { printDone } from "./print.ts";
import { NODE_FLAGS, onRadio, openForRadio } from "./shared.ts";

const OUTCOMES = {
  settings: "has factory settings, and the same keys",
  full: "has factory settings, and its keys are gone",
  peers: "has forgotten the nodes that are not favourites",
};

export default defineCommand({
  description: "Gives a radio factory settings and keeps its keys, once RESET is typed. With --full, once WIPE is.",
  args: "[NODE]",
  flags: {
    full: { type: "boolean", help: "Also erase its keys and Bluetooth pairings" },
    peers: { type: "boolean", help: "Only clear its node database" },
    ...YES_FLAG,
    ...LOCKOUT_FLAG,
    ...NODE_FLAGS,
  },
  examples: [
    "fleet node reset spare",
    "fleet node reset --connect serial://auto --full",
    "fleet node reset ridge --peers",
  ],
  async run({ args: [name], flags }, io) {
    if (flags.full && flags.peers) throw new FleetError("usage", "Give --full or --peers, not both.");
    const scope = flags.full ? "full" : flags.peers ? "peers" : "settings";
    const word = flags.full ? "WIPE" : "RESET";
    if (!flags.yes && !io.ask)
      throw new FleetError("usage", `Nothing was reset: there is no terminal to type ${word} on. Add --yes.`);
    const opened = openForRadio(flags, io);
    const done = await onRadio(opened, name, flags, (context, node) =>
      resetNode(context, node, {
        scope,
        allowLockout: flags["allow-lockout"],
        async confirm(warnings) {
          opened.progress.clear();
          const heading = `About to reset ${node.name}, ${node.address ? `at ${node.address.url}` : `via ${node.via}`}.`;
          io.err(`${[heading, ...warnings].map(printable).join("\n")}\n`);
          if (!flags.yes && (await io.ask?.(`Type ${word} to go on: `)) !== word)
            throw new FleetError("usage", `Nothing was reset: that takes the word ${word}, in capitals.`);
        },
      }),
    );
    printDone(io, flags, done, done.verified ? OUTCOMES[scope] : "was told to reset");
    const way =
      done.verified && flags.connect === undefined ? "" : ` --connect ${done.verified ? flags.connect : "URL"}`;
    if (done.snapshot !== null)
      io.err(
        `Snapshot ${done.snapshot} has what it held, secrets too. To go back: fleet rollback ${done.name}${way}\n`,
      );
  },
});
