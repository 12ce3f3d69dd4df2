import { rebootNode } from "../../../operate/power.ts";
import { defineCommand } from "../../command.ts";
import { printDone } from "./print.ts";
import { NODE_FLAGS, onRadio, openForRadio } from "./shared.ts";

export default defineCommand({
  description: "Restarts a radio, and waits until it answers again.",
  args: "[NODE]",
  flags: NODE_FLAGS,
  examples: ["fleet node reboot ridge", "fleet node reboot --connect serial://auto"],
  async run({ args: [name], flags }, io) {
    const done = await onRadio(openForRadio(flags, io), name, flags, rebootNode);
    printDone(io, flags, done, done.verified ? "has restarted, and answers again" : "was told to restart");
  },
});
