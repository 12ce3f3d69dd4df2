import type { MakeCommand } from "./command.ts";

export const help: MakeCommand = ({ commands }) => ({
  help: "Lists the commands. With a name, says what that one does.",
  run(args) {
    const name = args.replace(/^[!/]/, "").toLowerCase();
    const command = commands.get(name);
    // No part of a reply starts with a prefix, or another bot would obey it.
    return command ? `${name}: ${command.help}` : `Commands (start with ! or /): ${[...commands.keys()].join(", ")}`;
  },
});
