import { hasWay } from "../../../manifest/fleet.ts";
import { backUpKey } from "../../../operate/keys-store.ts";
import { chooseRadio } from "../../../operate/subject.ts";
import { FleetError } from "../../../support/errors.ts";
import { defineCommand } from "../../command.ts";
import { SELECT_FLAGS } from "../../flags.ts";
import { chooseNodes, openFleet } from "../../open-fleet.ts";
import { NODE_FLAGS } from "../node/shared.ts";
import { storeEach } from "./shared.ts";

export default defineCommand({
  description: "Copies each radio's private key to the secret store, and declares it, its public key and its id.",
  args: "[NODE…]",
  flags: {
    replace: { type: "boolean", help: "Adopt a key that is not the declared one. The old one stays in the store" },
    tag: SELECT_FLAGS.tag,
    ...NODE_FLAGS,
  },
  examples: ["fleet keys backup", "fleet keys backup spare --connect serial://auto"],
  async run({ args, flags }, io) {
    const { context, progress } = openFleet(flags, io);
    const isAll = args.length + flags.tag.length === 0;
    if (isAll && flags.replace) throw new FleetError("usage", "--replace needs the names of the nodes.");
    const nodes =
      isAll && flags.connect !== undefined
        ? [await chooseRadio(context, { connect: flags.connect, allowSelfSigned: flags["allow-self-signed"] })]
        : chooseNodes(context.fleet, args, flags).filter((node) => !isAll || hasWay(node));
    if (nodes.length === 0) throw new FleetError("usage", "No node has connect or via. Name one, with --connect URL.");
    return storeEach(io, flags, progress, nodes, (node) => backUpKey(context, node, io.env, flags));
  },
});
