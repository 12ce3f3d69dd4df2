import { shutDownNode } from "../../../operate/power.ts";
import { defineCommand } from "../../command.ts";
import { LOCKOUT_FLAG } from "../../flags.ts";
import { printDone } from "./print.ts";
import { NODE_FLAGS, onRadio, openForRadio } from "./shared.ts";

export default defineCommand({
  description: "Switches a radio off. Only its button or its power switches it on again.",
  args: "[NODE]",
  flags: { ...LOCKOUT_FLAG, ...NODE_FLAGS },
  examples: ["fleet node shutdown spare", "fleet node shutdown ridge --allow-lockout"],
  async run({ args: [name], flags }, io) {
    const done = await onRadio(openForRadio(flags, io), name, flags, (context, node) =>
      shutDownNode(context, node, { allowLockout: flags["allow-lockout"] }),
    );
    printDone(io, flags, done, done.verified ? "is off" : "was told to switch off");
  },
});
