import { restoreKey } from "../../../operate/keys-restore.ts";
import { FleetError } from "../../../support/errors.ts";
import { listNames } from "../../../support/text.ts";
import { defineCommand } from "../../command.ts";
import { LOCKOUT_FLAG, YES_FLAG } from "../../flags.ts";
import { confirm } from "../../io.ts";
import { openFleet } from "../../open-fleet.ts";
import { printChanged } from "../node/print-changed.ts";
import { NODE_FLAGS, onRadio } from "../node/shared.ts";

export default defineCommand({
  description: "Gives a radio a node's private key. A replacement radio's id is written into the manifests.",
  args: "NODE",
  flags: {
    secret: { type: "string", hint: "NAME", help: "Take the key from this secret, and declare it" },
    ...YES_FLAG,
    ...LOCKOUT_FLAG,
    ...NODE_FLAGS,
  },
  examples: ["fleet keys restore ridge --connect serial://auto", "fleet keys restore gateway --yes"],
  async run({ args: [name], flags }, io) {
    const opened = openFleet(flags, io);
    const ask = async (warnings: string[]): Promise<void> => {
      opened.progress.clear();
      io.err(`${warnings.join("\n")}\n`);
      if (flags.yes) return;
      if (!io.ask) throw new FleetError("usage", "Nothing was written: there is no terminal to ask on. Add --yes.");
      if (!(await confirm(io, "Go on?"))) throw new FleetError("usage", "Nothing was written.");
    };
    const options = { secret: flags.secret, allowLockout: flags["allow-lockout"], confirm: ask };
    const restored = await onRadio(opened, name, flags, (context, node) => restoreKey(context, node, options));
    const { declared, publicKey, status } = restored;
    printChanged(io, flags, restored, [
      `Public key: ${publicKey}`,
      ...(declared.length > 0 ? [`Written to the manifests: ${listNames(declared)}.`] : []),
    ]);
    const connect = flags.connect === undefined ? "" : ` --connect ${flags.connect}`;
    if (status === "applied") io.err(`For the rest of its settings: fleet apply ${restored.name}${connect}\n`);
  },
});
