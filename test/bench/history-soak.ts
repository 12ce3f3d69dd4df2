// Sends packets through a real agent over TCP, drops its link again and again, and checks what it kept and its memory.
// Usage: bun test/bench/history-soak.ts [PACKETS] [NODES] [DROPS]
import { Database } from "bun:sqlite";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PortNum } from "../../src/firmware/protobufs.ts";
import { serveTcp } from "../../src/sim/tcp-server.ts";
import { VirtualRadio } from "../../src/sim/virtual-radio.ts";
import { systemClock } from "../../src/support/clock.ts";
import { agentInProcess } from "../helpers/flood.ts";
import { FIRST_STRANGER, floodPacket, floodText } from "../helpers/mesh-packets.ts";

const [packets = 1_000_000, nodes = 2000, drops = 200] = process.argv.slice(2).map(Number);
const MAX_MEGABYTES = 150;
const TEXTS_IN_FLIGHT = 150;
/** The radio keeps up to 32 packets for a client that is away. */
const WHILE_AWAY = 20;

const folder = mkdtempSync(join(tmpdir(), "fleet-soak-"));
const radio = new VirtualRadio({ clock: systemClock });
const server = await serveTcp(radio);
let [sent, texts, shown] = [0, 0, 0];
const agent = await agentInProcess(server.url, folder, ({ type }) => type === "message" && shown++);

async function until(condition, what) {
  for (const deadline = Date.now() + 30_000; !(await condition()); await Bun.sleep(1)) {
    if (Date.now() > deadline) throw new Error(`Stuck waiting for ${what}: ${shown} of ${texts} texts were shown.`);
  }
}
function sendNext() {
  const value = floodPacket(sent++, nodes, radio.nodeNumber);
  if (value.payloadVariant.value.portnum === PortNum.TEXT_MESSAGE_APP) texts++;
  radio.port.send({ case: "packet", value });
}
async function megabytes() {
  const metrics = await (await fetch(`${agent.url}/metrics`)).text();
  return Number(/^process_resident_memory_bytes (\d+)/m.exec(metrics)[1]) / 1e6;
}
/** Linux also tells the peak between two samples. */
async function peakMegabytes() {
  const status = await Bun.file(`/proc/${agent.child.pid}/status`)
    .text()
    .catch(() => "");
  return (Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? 0) * 1024) / 1e6;
}

try {
  const [start, memory] = [performance.now(), []];
  for (let round = 1; round <= drops; round++) {
    while (sent < (packets * round) / drops - WHILE_AWAY) {
      if (texts - shown > TEXTS_IN_FLIGHT) await until(() => texts - shown < TEXTS_IN_FLIGHT / 2, "the agent");
      sendNext();
    }
    // The link goes with packets still on their way, and more come while it is down.
    radio.port.drop();
    while (sent < (packets * round) / drops) sendNext();
    await until(() => radio.port.client && shown === texts, "the link");
    await agent.linked();
    for (const path of ["/api/stats", "/api/nodes", "/api/messages/page"]) await agent.get(path);
    memory.push(await megabytes());
  }
  await until(async () => (await agent.get("/api/stats")).counters.messages_total >= packets, "the last packets");
  const seconds = (performance.now() - start) / 1000;
  const highest = Math.max(...memory, await peakMegabytes());
  await agent.stop();

  const database = new Database(agent.path);
  const one = (sql) => Object.values(database.query(sql).get())[0];
  let intact = 0;
  for (const { packetId, text } of database.query("SELECT DISTINCT packetId, text FROM messages").iterate()) {
    if (text === floodText(packetId - 1)) intact++;
  }
  const mean = (some) => some.reduce((sum, value) => sum + value, 0) / some.length;
  const fifths = [0, 1, 2, 3, 4].map((part) => mean(memory.slice((part * drops) / 5, ((part + 1) * drops) / 5)));
  const strangers = `node >= ${FIRST_STRANGER}`;
  const checks = [
    ["packets counted", one("SELECT value FROM counters WHERE name = 'messages_total'"), packets],
    ["packets by node", one(`SELECT sum(record ->> 'fromCount') FROM nodes WHERE ${strangers}`), packets],
    ["packets in samples", one(`SELECT sum(packets) FROM samples WHERE ${strangers}`), packets],
    ["texts stored", one("SELECT count(*) FROM messages"), texts],
    ["texts intact", intact, texts],
    ["texts shown", shown, texts],
    ["nodes", one(`SELECT count(*) FROM nodes WHERE ${strangers}`), nodes],
    ["link drops", one("SELECT count(*) FROM events WHERE event = 'mesh_disconnect'"), drops],
    [`memory under ${MAX_MEGABYTES} MB`, highest < MAX_MEGABYTES, true],
    ["last fifth within 10% of the second", fifths[4] < fifths[1] * 1.1, true],
  ];
  for (const [name, found, wanted] of checks)
    console.log(`${found === wanted ? "ok  " : "FAIL"} ${name}: ${found} of ${wanted}`);
  console.log(
    `Resident MB, by fifths of the run: ${fifths.map(Math.round).join(", ")}; highest ${Math.round(highest)}.`,
  );
  console.log(
    `${Math.round(seconds)} s, ${Math.round(packets / seconds)} packets/s, ${Math.round(statSync(agent.path).size / 1e6)} MB on disk.`,
  );
  process.exitCode = checks.every(([, found, wanted]) => found === wanted) ? 0 : 1;
} finally {
  await agent.stop();
  await server.close();
  radio.powerOff();
  rmSync(folder, { recursive: true, force: true });
}
