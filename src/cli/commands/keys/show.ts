import { type KeyFacts, showKeys } from "../../../operate/keys-show.ts";
import { printable } from "../../../support/text.ts";
import { defineCommand } from "../../command.ts";
import { SELECT_FLAGS } from "../../flags.ts";
import { chooseNodes, openFleet } from "../../open-fleet.ts";
import { printResult, table } from "../node/print.ts";
import { NODE_FLAGS } from "../node/shared.ts";

const HEADING = ["NODE", "ID", "PUBLIC KEY", "FINGERPRINT", "RADIO", "DECLARED", "BACKUP"];
const RADIO = { read: "has it", "no-key": "has no key", "not-read": "not read" };

export default defineCommand({
  description: "Lists each node's public key, and whether the declared one and the stored private key belong to it.",
  args: "[NODE…]",
  flags: { offline: { type: "boolean", help: "Ask no radio" }, tag: SELECT_FLAGS.tag, ...NODE_FLAGS },
  examples: ["fleet keys show", "fleet keys show ridge --offline --format json"],
  async run({ args, flags }, io) {
    const { context, progress } = openFleet(flags, io);
    const nodes = await showKeys(context, chooseNodes(context.fleet, args, flags), flags).finally(progress.clear);
    const errors = nodes.flatMap(({ name, error }) => (error ? [printable(`${name}: ${error}`)] : []));
    printResult(io, flags, { nodes }, [
      ...table(io, HEADING, nodes.map(cellsOf)),
      ...(errors.length > 0 ? ["", ...errors] : []),
    ]);
    return errors.length > 0 ? 1 : 0;
  },
});

function cellsOf({ name, id, publicKey, fingerprint, radio, declared, backup, secret }: KeyFacts): (string | null)[] {
  return [name, id, publicKey, fingerprint, RADIO[radio], declared, secret ? `${backup} (${secret})` : backup];
}
