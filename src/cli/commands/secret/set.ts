import { checkName } from "../../../manifest/store-draft.ts";
import { checkSecret, openVault, setSecret } from "../../../operate/secrets.ts";
import { defineCommand } from "../../command.ts";
import { enterSecret, printWritten, STORE_FLAGS } from "./shared.ts";

export default defineCommand({
  description: "Stores a value from a masked prompt or from stdin: never from an argument, which a shell would keep.",
  args: "NAME",
  flags: { replace: { type: "boolean", help: "Allow replacing a node's private key" }, ...STORE_FLAGS },
  examples: ["fleet secret set fleet", "fleet secret set wifi < wifi.txt"],
  async run({ args: [name = ""], flags }, io) {
    const vault = openVault(flags.file, io.env);
    if (!vault.store.secrets.has(name)) checkName(name);
    const value = await enterSecret(io, name, (typed) => checkSecret(vault, name, typed));
    printWritten(io, name, await setSecret(vault, name, value, flags));
  },
});
