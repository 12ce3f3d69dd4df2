import { parseVersion } from "../../firmware/version.ts";
import { FAULTS, parseFaults } from "../../sim/faults.ts";
import { startSimulation } from "../../sim/simulation.ts";
import { TCP_PORT } from "../../support/address.ts";
import { FleetError } from "../../support/errors.ts";
import { count } from "../../support/text.ts";
import { defineCommand } from "../command.ts";
import { untilStopped } from "../io.ts";

const LAST_PORT = 65_535;

export default defineCommand({
  description: "Runs factory-fresh virtual radios on loopback, for fleet or any other client, until it is stopped.",
  flags: {
    nodes: { type: "integer", default: 1, range: [1, 1000], help: "How many radios" },
    port: {
      type: "integer",
      default: TCP_PORT,
      range: [0, LAST_PORT],
      help: "The first radio's port. With 0, any free ones",
    },
    link: {
      type: "string",
      choices: ["tcp", "http", "serial"],
      default: "tcp",
      help: "How clients reach them. A serial port is a pseudo-terminal, on Linux",
    },
    "reboot-secs": {
      type: "number",
      hint: "S",
      default: 7,
      range: [0, 3600],
      help: "The time from a rebooting write to the restart",
    },
    topology: {
      type: "string",
      choices: ["all", "chain", "none"],
      default: "all",
      help: "Which radios are in range of each other",
    },
    loss: {
      type: "number",
      hint: "PERCENT",
      default: 0,
      range: [0, 100],
      help: "The share of packets that each link loses",
    },
    seed: { type: "integer", default: 1, help: "Decides which packets are lost" },
    firmware: { type: "string", hint: "VERSION", help: "The firmware version to act as" },
    fault: {
      type: "string",
      hint: "KIND[@N]",
      multiple: true,
      help: `Spoil each radio's Nth admin message, or all: ${Object.keys(FAULTS).join(", ")}`,
    },
  },
  examples: [
    "fleet sim --nodes 3 --port 4403",
    "fleet sim --nodes 4 --topology chain --loss 10",
    "fleet sim --link serial",
    "fleet sim --fault power-cut@5",
  ],
  async run({ flags }, io) {
    const version = flags.firmware === undefined ? undefined : parseVersion(flags.firmware);
    if (flags.firmware !== undefined && !version)
      throw new FleetError("usage", "--firmware takes a version such as 2.6.11.");
    if (flags.port + flags.nodes - 1 > LAST_PORT)
      throw new FleetError("usage", `The last port is ${LAST_PORT}. Choose a lower --port.`);
    const { radios, close } = await startSimulation({
      ...flags,
      version,
      rebootSecs: flags["reboot-secs"],
      loss: flags.loss / 100,
      faults: parseFaults(flags.fault),
    });
    const stopped = untilStopped();
    const lines = radios.map(({ id, url }) => `${id}  ${url}`);
    io.out(`${[...lines, `${count(flags.nodes, "virtual radio")} ready. Ctrl-C stops.`].join("\n")}\n`);
    await stopped;
    await close();
  },
});
