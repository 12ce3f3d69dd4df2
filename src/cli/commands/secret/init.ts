import { openStore } from "../../../manifest/store.ts";
import { initStore } from "../../../operate/recipients.ts";
import { defineCommand } from "../../command.ts";
import { printStoreNews, STORE_FLAGS } from "./shared.ts";

export default defineCommand({
  description: "Makes your identity and the secret store, whichever is missing, and prints your public key.",
  flags: {
    add: { type: "string", multiple: true, hint: "NAME=age1…", help: "Somebody else who may read the new store" },
    ...STORE_FLAGS,
  },
  examples: ["fleet secret init"],
  async run({ flags }, io) {
    const { draft, recipient, request } = await initStore(openStore(flags.file, io.env), flags.add);
    printStoreNews(io, draft);
    io.err(
      `${request ?? (draft.isNewStore ? "Your public key:" : "You are a recipient of the store, with this key:")}\n`,
    );
    io.out(`${recipient}\n`);
  },
});
