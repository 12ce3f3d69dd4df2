// A handshake with 500 known nodes from a radio of Bluetooth speed, directly and through the bridge.
// Usage: bun test/bench/bridge-handshake.ts [MS_PER_FRAME]
import { create } from "@bufbuild/protobuf";
import { BRIDGE_SERVICES } from "../../src/agent/services.ts";
import { startAlone } from "../../src/agent/start-alone.ts";
import { formatNodeId } from "../../src/firmware/node-id.ts";
import { NodeInfoSchema } from "../../src/firmware/protobufs.ts";
import { openTcp } from "../../src/link/tcp.ts";
import { connect } from "../../src/radio/connect.ts";
import { dialInMemory } from "../../src/sim/memory-link.ts";
import { VirtualRadio } from "../../src/sim/virtual-radio.ts";
import { parseAddress } from "../../src/support/address.ts";
import { systemClock as clock, sleep } from "../../src/support/clock.ts";

const NODES = 500;
const RUNS = 9;

function peer(index) {
  const num = 0x20000000 + index;
  return create(NodeInfoSchema, {
    ...{ num, snr: 5.25, lastHeard: 1_760_000_000 + index, hopsAway: index % 4 },
    user: {
      id: formatNodeId(num),
      longName: `Node number ${index}`,
      shortName: `N${index}`,
      publicKey: new Uint8Array(32).fill(index),
    },
    position: { latitudeI: 465_000_000 + index, longitudeI: 79_000_000, altitude: 1200, time: 1_760_000_000 },
    deviceMetrics: { batteryLevel: 80, voltage: 3.9, channelUtilization: 11, airUtilTx: 2, uptimeSeconds: 86_400 },
  });
}

async function timeHandshake(dial) {
  const start = performance.now();
  const { session, live } = await connect(dial, { clock, withPeers: true });
  const ms = performance.now() - start;
  await session.close();
  if (live.settings.peers.length !== NODES) throw new Error(`The handshake had ${live.settings.peers.length} nodes.`);
  return ms;
}

/**
 * Gives milliseconds: one direct handshake, and the first and the median through the bridge. Bluetooth reads one frame
 * at a time, and 15 ms is two of its shortest connection intervals, so the direct side is as fast as it gets.
 */
export async function benchBridgeHandshake({ frameMs = 15 } = {}) {
  const radio = new VirtualRadio({ clock });
  radio.device.ram.peers = Array.from({ length: NODES }, (_, index) => peer(index));
  async function* slowly(received) {
    for await (const message of received) yield await sleep(clock, frameMs).then(() => message);
  }
  const dial = async () => {
    const link = await dialInMemory(radio, "bluetooth")();
    return { ...link, received: slowly(link.received) };
  };
  const directMs = await timeHandshake(dial);
  const agent = await startAlone({
    address: parseAddress("ble://bench"),
    dial,
    services: BRIDGE_SERVICES,
    agent: { bridge: { port: 0 } },
  });
  try {
    await (await agent.hub.dial()).close();
    const times = [];
    while (times.length < RUNS) times.push(await timeHandshake(() => openTcp("127.0.0.1", agent.offers.bridge.port)));
    const bridgeMs = times.toSorted((a, b) => a - b)[RUNS >> 1];
    return { directMs, firstMs: times[0], bridgeMs, ratio: bridgeMs / directMs, target: 0.05 };
  } finally {
    await agent.stop();
    radio.powerOff();
  }
}

if (import.meta.main) {
  const { directMs, firstMs, bridgeMs, ratio, target } = await benchBridgeHandshake({
    frameMs: Number(process.argv[2] ?? 15),
  });
  const [direct, first, median] = [directMs, firstMs, bridgeMs].map(Math.round);
  console.log(
    `Direct ${direct} ms. Through the bridge ${median} ms (the first ${first} ms): ${ratio.toFixed(4)}× direct, target ${target}×.`,
  );
  process.exitCode = ratio <= target ? 0 : 1;
}
