import { openVault, removeSecrets } from "../../../operate/secrets.ts";
import { listNames, printable } from "../../../support/text.ts";
import { defineCommand } from "../../command.ts";
import { STORE_FLAGS } from "./shared.ts";

export default defineCommand({
  description: "Removes secrets that nothing uses. They stay in git's history.",
  args: "NAME…",
  flags: { force: { type: "boolean", help: "Also one that is in use, or is a private key" }, ...STORE_FLAGS },
  examples: ["fleet secret rm old-wifi"],
  async run({ args, flags }, io) {
    await removeSecrets(openVault(flags.file, io.env), args, flags);
    io.out(`Removed ${printable(listNames(args))}.\n`);
  },
});
