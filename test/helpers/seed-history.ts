import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { openDatabase } from "../../src/agent/history/database.ts";
import { History } from "../../src/agent/history/history.ts";
import { retentionOf } from "../../src/agent/history/retention.ts";
import { FIRST_NODE_NUMBER } from "../../src/sim/virtual-radio.ts";
import { FIRST_STRANGER, floodPacket, floodText, packetOf, payloads } from "./mesh-packets.ts";

const PERIOD = 60;
const EACH_PERIOD = 25;

/**
 * Adds a past that ends now to the history at `path`, by history's own code: 25 texts a minute, so a million take 28
 * days. There are at least as many samples, and with `events` as many events. The first stranger is always heard.
 */
export function seedHistory(path, { nodes, messages, events = false, self = FIRST_NODE_NUMBER }) {
  let now = Math.floor(Date.now() / 1000) - Math.ceil(messages / EACH_PERIOD) * PERIOD;
  const onError = (error) => {
    throw error;
  };
  mkdirSync(dirname(path), { recursive: true });
  const options = { now: () => now, retention: () => retentionOf(0), onError };
  const history = openDatabase(path, (database) => new History(database, options), console.warn);
  history.nodes.self = self;
  const isText = (packet) => packet.payloadVariant.value.portnum === 1;
  let [written, index] = [0, 0];
  const period = () => {
    now += PERIOD;
    for (const end = Math.min(written + EACH_PERIOD, messages); written < end; written++) {
      // Each text comes with whatever else its sender had to say.
      const other = floodPacket(index++, nodes, self);
      const { from, to, hopLimit, rxSnr } = other;
      history.hear(isText(other) ? other : packetOf(from, payloads.text(floodText(written)), { to, hopLimit, rxSnr }));
      if (!isText(other)) history.hear(other);
      if (events) history.logEvent({ topic: written % 1000 ? "link" : "alert", event: "mesh_connect" });
    }
    for (const from of [FIRST_STRANGER, self]) {
      history.hear(packetOf(from, payloads.gauges({ batteryLevel: 100 - (written % 50), channelUtilization: 9 })));
    }
    history.sample();
  };
  const batch = history.database.transaction(() => {
    for (let count = 0; count < 400 && written < messages; count++) period();
    history.flush();
  });
  while (written < messages) batch();
  history.close();
}
