import { getSecret, openVault } from "../../../operate/secrets.ts";
import { printable } from "../../../support/text.ts";
import { defineCommand } from "../../command.ts";
import { STORE_FLAGS } from "./shared.ts";

export default defineCommand({
  description: "Prints a secret in clear.",
  args: "NAME",
  flags: { "private-key": { type: "boolean", help: "Print it even if it is a node's private key" }, ...STORE_FLAGS },
  examples: ["fleet secret get fleet"],
  async run({ args: [name = ""], flags }, io) {
    const value = await getSecret(openVault(flags.file, io.env), name, { privateKey: flags["private-key"] });
    // Anybody can encrypt to the recipients, so a value is not trusted with a terminal. A pipe gets it exactly.
    io.out(`${process.stdout.isTTY ? value.split("\n").map(printable).join("\n") : value}\n`);
  },
});
