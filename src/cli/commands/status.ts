import { agentsOf } from "../../manifest/agents.ts";
import { defaultStateFolder } from "../../manifest/files.ts";
import { fleetStatus, type NodeStatus } from "../../operate/status.ts";
import { count, listNames, printable } from "../../support/text.ts";
import { defineCommand } from "../command.ts";
import { CONNECT_FLAGS, FLEET_FLAGS, FORMAT_FLAG, SELECT_FLAGS } from "../flags.ts";
import type { Io } from "../io.ts";
import { chooseNodes, openFleet } from "../open-fleet.ts";
import { isTroubled, siteLines } from "../print-sites.ts";
import { formatAge, formatBattery, printResult, printWarnings, table } from "./node/print.ts";

const HEADING = ["NODE", "ID", "ADDRESS", "REACH", "FIRMWARE", "HARDWARE", "BATTERY", "SYNC"];
const TROUBLES: NodeStatus["reach"][] = ["down", "refused", "busy"];

export default defineCommand({
  description: "Reads every node, and shows whether it answers, its firmware, hardware and battery, and any drift.",
  args: "[NODE…]",
  flags: {
    quick: { type: "boolean", help: "Send nothing over the air: show what the gateways last heard" },
    direct: { type: "boolean", help: "Read every radio from here, and not what the sites have told their broker" },
    "detailed-exitcode": { type: "boolean", help: "Exit with 2 when every node answers and some have drifted" },
    ...SELECT_FLAGS,
    ...FORMAT_FLAG,
    ...CONNECT_FLAGS,
    ...FLEET_FLAGS,
  },
  examples: ["fleet status", "fleet status --quick", "fleet status --tag ridge --format json"],
  async run({ args, flags }, io) {
    const { context, progress } = openFleet(flags, io);
    const chosen = chooseNodes(context.fleet, args, flags);
    const hasSites = !flags.direct && flags.connect === undefined && agentsOf(context.fleet).some(({ mqtt }) => mqtt);
    const options = { quick: flags.quick, stateFolder: flags["state-dir"] ?? defaultStateFolder(flags.file) };
    const reading = hasSites
      ? (await import("../../agent/sites/status.ts")).statusWithSites(context, chosen, options)
      : fleetStatus(context, chosen, options).then((status) => ({ ...status, sites: [] }));
    const status = await reading.finally(progress.clear);
    const { nodes, warnings, sites } = status;
    printWarnings(io, warnings);
    const lines = nodes.length > 0 ? linesOf(io, nodes) : ["There are no nodes."];
    printResult(io, flags, status, [...siteLines(io, sites), ...lines]);
    if (sites.some(isTroubled) || nodes.some(({ reach }) => TROUBLES.includes(reach))) return 1;
    return flags["detailed-exitcode"] && nodes.some(({ sync }) => sync === "drift" || sync === "unfinished") ? 2 : 0;
  },
});

function linesOf(io: Io, nodes: readonly NodeStatus[]): string[] {
  const [heading = "", ...rows] = table(io, HEADING, nodes.map(cellsOf));
  const painted = nodes.map(({ reach, sync }, index) => {
    const isAmiss = sync === "drift" || sync === "unfinished";
    const colour = TROUBLES.includes(reach) ? "red" : isAmiss ? "yellow" : undefined;
    return colour ? io.paintOut(colour, rows[index] ?? "") : (rows[index] ?? "");
  });
  const remarks = nodes.flatMap(({ name, errors, drift }) => [
    ...(drift.length > 0 ? [`${name} differs in ${listNames(drift, 3)}.`] : []),
    ...errors.map((error) => printable(`${name}: ${error}`)),
  ]);
  if (nodes.some(({ figures }) => figures?.isFresh === false)) remarks.push("~ is what the gateway last heard.");
  return [heading, ...painted, ...(remarks.length > 0 ? ["", ...remarks] : [])];
}

function cellsOf(node: NodeStatus): (string | null | undefined)[] {
  const { reach, hopsAway, sync, firmware } = node;
  const age = formatAge(node.lastHeard);
  const reaches: Partial<Record<NodeStatus["reach"], string>> = {
    up: hopsAway ? `up, ${count(hopsAway, "relay")}` : "up",
    down: age ? `down, heard ${age}` : "down",
    heard: age ? `heard ${age}` : "heard",
    unknown: "not heard",
  };
  const syncs = {
    "in-sync": "in sync",
    drift: `drift (${node.drift.length})`,
    unfinished: "unfinished apply",
    unknown: null,
  };
  return [
    node.name,
    node.id,
    node.address,
    reaches[reach] ?? reach,
    node.isFirmwareInRange === false ? `${firmware}, not ${node.firmwareRange}` : firmware,
    node.hardware,
    formatBattery(node.figures),
    syncs[sync],
  ];
}
