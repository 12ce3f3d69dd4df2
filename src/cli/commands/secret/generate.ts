import { generateSecret, openVault, SECRET_KINDS } from "../../../operate/secrets.ts";
import { defineCommand } from "../../command.ts";
import { printWritten, STORE_FLAGS } from "./shared.ts";

export default defineCommand({
  description: "Stores a random value without showing it: by default what the manifests use it for, else a passphrase.",
  args: "NAME",
  flags: {
    kind: { type: "string", choices: SECRET_KINDS, help: "What to make" },
    replace: { type: "boolean", help: "Rotate a secret that exists" },
    ...STORE_FLAGS,
  },
  examples: [
    "fleet secret generate fleet",
    "fleet secret generate ops --kind key",
    "fleet secret generate fleet --replace",
  ],
  async run({ args: [name = ""], flags }, io) {
    const written = await generateSecret(openVault(flags.file, io.env), name, flags);
    printWritten(io, name, written, written.kind);
  },
});
