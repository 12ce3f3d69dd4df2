import { listPeers } from "../../../operate/info.ts";
import { defineCommand } from "../../command.ts";
import { formatAge, formatBattery, labelOf, printResult, table } from "./print.ts";
import { NODE_FLAGS, onRadio, openForRadio } from "./shared.ts";

const HEADING = ["ID", "NODE", "SHORT", "LONG NAME", "HARDWARE", "HOPS", "SNR", "BATTERY", "HEARD", "MARKS"];

export default defineCommand({
  description: "Lists the nodes in a cabled radio's database, the last heard first.",
  args: "[NODE]",
  flags: NODE_FLAGS,
  examples: ["fleet node peers gateway", "fleet node peers --connect tcp://192.168.1.20 --format json"],
  async run({ args: [name], flags }, io) {
    const list = await onRadio(openForRadio(flags, io), name, flags, listPeers);
    const rows = list.peers.map((peer) => [
      ...[peer.id, peer.name, peer.shortName, peer.longName, peer.hardware, peer.hopsAway, peer.snr],
      formatBattery(peer.figures && { ...peer.figures, isFresh: true }),
      formatAge(peer.lastHeard),
      [peer.isFavorite && "favourite", peer.isIgnored && "ignored", peer.viaMqtt && "MQTT"].filter(Boolean).join(", "),
    ]);
    printResult(
      io,
      flags,
      list,
      rows.length > 0 ? table(io, HEADING, rows) : [`${labelOf(list)} knows no other node.`],
    );
  },
});
