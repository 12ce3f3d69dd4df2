import { existsSync } from "node:fs";
import { SCAN_LINKS, SCAN_MS, scan } from "../../link/scan.ts";
import { type KnownNode, renderScan, reportScan } from "../../link/scan-report.ts";
import { DEFAULT_MANIFESTS } from "../../manifest/files.ts";
import { loadFleet } from "../../manifest/load.ts";
import { FleetError } from "../../support/errors.ts";
import { formatJson } from "../../support/text.ts";
import { defineCommand } from "../command.ts";
import { FILE_FLAG, FORMAT_FLAG } from "../flags.ts";
import type { Io } from "../io.ts";

export default defineCommand({
  description: "Lists the radios on USB, on Bluetooth and on the local network, and which nodes they are.",
  flags: {
    link: { type: "string", choices: [...SCAN_LINKS], multiple: true, help: "Look only here" },
    timeout: {
      type: "number",
      hint: "S",
      default: SCAN_MS / 1000,
      range: [0.1, 300],
      help: "How long to listen on Bluetooth and the network",
    },
    identify: { type: "boolean", help: "Open each USB port and ask for its id. This restarts some other devices" },
    ...FORMAT_FLAG,
    ...FILE_FLAG,
  },
  examples: ["fleet scan", "fleet scan --link usb --identify", "fleet scan --link ble --timeout 15 --format json"],
  async run({ flags }, io) {
    const links = SCAN_LINKS.filter((link) => flags.link.length === 0 || flags.link.includes(link));
    const nodes = knownNodes(flags.file, io);
    if (io.terminal && links.some((link) => link !== "usb")) io.err(`Listening for ${flags.timeout} s.\n`);
    const report = reportScan(await scan({ links, timeoutMs: flags.timeout * 1000, identify: flags.identify }), nodes);
    io.out(flags.format === "json" ? formatJson(report) : renderScan(report, links));
    if (flags.format === "json") return;
    if (!flags.identify && report.radios.some(({ link, node }) => link === "usb" && !node))
      io.err("To ask the radios on USB for their ids, add --identify.\n");
    if (report.radios.some(({ node }) => !node)) io.err("To add a radio, run fleet import ADDRESS --name NODE.\n");
  },
});

/** A scan is how a fleet is started and how it is mended, so it needs no manifests, nor valid ones. */
function knownNodes(path: string, io: Io): KnownNode[] {
  if (path === DEFAULT_MANIFESTS && !existsSync(path)) return [];
  try {
    return [...loadFleet(path, () => undefined).nodes.values()];
  } catch (error) {
    if (!(error instanceof FleetError) || !existsSync(path)) throw error;
    io.err(
      `${io.paintErr("yellow", "warning:")} Nodes are not named: the manifests do not load. Run fleet validate.\n`,
    );
    return [];
  }
}
