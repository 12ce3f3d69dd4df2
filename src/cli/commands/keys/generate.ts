import { selectNodes } from "../../../manifest/select.ts";
import { generateKey } from "../../../operate/keys-store.ts";
import { defineCommand } from "../../command.ts";
import { FLEET_FLAGS, FORMAT_FLAG } from "../../flags.ts";
import { openFleet } from "../../open-fleet.ts";
import { storeEach } from "./shared.ts";

const NEXT = "No radio was touched. fleet apply gives each radio its new key, in the place of any that it has.\n";

export default defineCommand({
  description: "Makes a private key for each node, stores it and declares it. For a radio that is in use, see backup.",
  args: "NODE…",
  flags: {
    replace: { type: "boolean", help: "Give a node that has a key a new identity. The old key stays in the store" },
    ...FORMAT_FLAG,
    ...FLEET_FLAGS,
  },
  examples: ["fleet keys generate spare", "fleet keys generate ridge --replace"],
  async run({ args, flags }, io) {
    const { context, progress } = openFleet(flags, io);
    const nodes = selectNodes(context.fleet, args);
    const code = await storeEach(io, flags, progress, nodes, (node) => generateKey(context, node, io.env, flags));
    if (code === 0) io.err(NEXT);
    return code;
  },
});
