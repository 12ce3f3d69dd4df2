import { listSecrets } from "../../../operate/recipients.ts";
import { openVault } from "../../../operate/secrets.ts";
import { listNames } from "../../../support/text.ts";
import { defineCommand } from "../../command.ts";
import { FORMAT_FLAG } from "../../flags.ts";
import { printResult, printWarnings, table } from "../node/print.ts";
import { STORE_FLAGS } from "./shared.ts";

const STATES = { stored: "stored", missing: "missing", stale: "needs rekey" };

export default defineCommand({
  description:
    "Lists the secrets, those that the manifests name and the store lacks, and the recipients. Shows no value.",
  flags: { ...FORMAT_FLAG, ...STORE_FLAGS },
  examples: ["fleet secret list"],
  async run({ flags }, io) {
    const vault = openVault(flags.file, io.env);
    if (!vault.uses) printWarnings(io, ["The manifests have errors, so uses are not known. See fleet validate."]);
    const list = listSecrets(vault);
    const secrets = list.secrets.map(({ name, state, usedBy }) => [
      name,
      STATES[state],
      usedBy ? listNames(usedBy, 6) : "?",
    ]);
    const recipients = list.recipients.map(({ name, recipient }) => [name, recipient]);
    printResult(io, flags, list, [
      ...(secrets.length > 0 ? table(io, ["SECRET", "STATE", "USED BY"], secrets) : ["There are no secrets."]),
      ...(recipients.length > 0 ? ["", ...table(io, ["RECIPIENT", "KEY"], recipients)] : []),
    ]);
  },
});
