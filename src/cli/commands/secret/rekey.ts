import { openStore } from "../../../manifest/store.ts";
import { rekeyStore } from "../../../operate/recipients.ts";
import { count, listNames, printable } from "../../../support/text.ts";
import { defineCommand } from "../../command.ts";
import { printWarnings } from "../node/print.ts";
import { STORE_FLAGS } from "./shared.ts";

export default defineCommand({
  description: "Encrypts every secret anew to the recipients, after adding or removing some.",
  flags: {
    add: { type: "string", multiple: true, hint: "NAME=age1…", help: "A new recipient" },
    remove: { type: "string", multiple: true, hint: "NAME", help: "A recipient to take off" },
    "allow-lockout": { type: "boolean", help: "Allow taking yourself off" },
    ...STORE_FLAGS,
  },
  examples: ["fleet secret rekey --add ci=age1…", "fleet secret rekey --remove old-laptop"],
  async run({ flags }, io) {
    const options = { ...flags, allowLockout: flags["allow-lockout"] };
    const { secrets, recipients, dropped } = await rekeyStore(openStore(flags.file, io.env), options);
    io.out(`Encrypted ${count(secrets, "secret")} to ${printable(listNames(recipients))}.\n`);
    if (dropped.length > 0 && secrets > 0)
      printWarnings(io, [
        `${listNames(dropped)} can still read these values in git's history. Rotate those that matter.`,
      ]);
  },
});
