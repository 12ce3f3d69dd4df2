import { FleetError } from "../../support/errors.ts";
import { didYouMean, printable, quote } from "../../support/text.ts";
import { powerNode } from "../../workbench/usb/power.ts";
import { POWER_ACTIONS, type Socket } from "../../workbench/vendor/uhubctl.ts";
import { defineCommand } from "../command.ts";
import { CONNECT_FLAGS, FLEET_FLAGS, FORMAT_FLAG } from "../flags.ts";
import { openBench } from "../open-bench.ts";
import { chooseNodes, openFleet } from "../open-fleet.ts";
import { printResult } from "./node/print.ts";

const OUTCOMES = { on: "is on", off: "is off", cycle: "was off, and is on again" };

export default defineCommand({
  description: "Switches the USB port that a node is plugged into, with uhubctl. A radio with a battery runs on.",
  args: "NODE on|off|cycle",
  flags: {
    delay: { type: "number", range: [0, 600], default: 2, hint: "SECONDS", help: "How long a cycle leaves it off" },
    hub: { type: "string", hint: "LOCATION", help: "The hub, as uhubctl names it, if it cannot be told from the port" },
    "hub-port": { type: "integer", range: [1, 255], help: "The port of that hub" },
    connect: CONNECT_FLAGS.connect,
    ...FORMAT_FLAG,
    ...FLEET_FLAGS,
  },
  examples: ["fleet power gateway cycle", "fleet power gateway off", "fleet power roof cycle --hub 1-1.3 --hub-port 2"],
  async run({ args: [name = "", word = ""], flags }, io) {
    const action = POWER_ACTIONS.find((each) => each === word.toLowerCase());
    if (!action)
      throw new FleetError("usage", `${quote(word)} is not on, off or cycle.${didYouMean(word, POWER_ACTIONS)}`);
    const { hub: location, "hub-port": port } = flags;
    if ((location === undefined) !== (port === undefined))
      throw new FleetError("usage", "Give both --hub and --hub-port.");
    const socket: Socket | undefined = location && port ? { location, port } : undefined;
    const { context } = openFleet(flags, io);
    for (const node of chooseNodes(context.fleet, [name], { ...flags, "allow-self-signed": false })) {
      const done = await powerNode(openBench(io, flags), context, node, action, { socket, delaySeconds: flags.delay });
      const back = done.serialPort ? ` Its serial port is ${done.serialPort}.` : "";
      const line = `The power of ${node.name} (hub ${done.location}, port ${done.port}) ${OUTCOMES[action]}.${back}`;
      printResult(io, flags, { name: node.name, ...done }, [printable(line)]);
    }
  },
});
