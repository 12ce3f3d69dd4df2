// Times every route over HTTP on two histories, one ten times as long as the other.
// Usage: bun test/bench/api-routes.ts [ROWS]
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { agentFolder } from "../../src/agent/folders.ts";
import { HISTORY_FILE } from "../../src/agent/history/service.ts";
import { startAlone } from "../../src/agent/start-alone.ts";
import { formatNodeId } from "../../src/firmware/node-id.ts";
import { dialInMemory } from "../../src/sim/memory-link.ts";
import { VirtualMesh } from "../../src/sim/virtual-mesh.ts";
import { parseAddress } from "../../src/support/address.ts";
import { systemClock } from "../../src/support/clock.ts";
import { alignColumns } from "../../src/support/text.ts";
import { FIRST_STRANGER } from "../helpers/mesh-packets.ts";
import { seedHistory } from "../helpers/seed-history.ts";

const [large = 1_000_000] = process.argv.slice(2).map(Number);
const RUNS = 41;
const TOKEN = "the token of the benchmark";
const [busy, quiet] = [FIRST_STRANGER, FIRST_STRANGER + 1204].map(formatNodeId);
const hourAgo = Math.floor(Date.now() / 1000) - 3600;
/** HALF is the middle of the history. */
const ROUTES = `health status radio channels relay config device/config session fleet fleet/channels channels/join stats
  nodes links conversations nodes/history nodes/history?order=asc nodes/history?since=${hourAgo} node/${busy}
  node/${busy}/history node/${busy}/series node/${busy}/series?since=0
  node/${quiet}/series node/${quiet}/history?limit=40
  messages messages?order=desc messages?offset=HALF messages/page messages/page?before=HALF
  messages/page?conversation=channel:0&before=HALF messages/page?conversation=${quiet}&limit=4
  messages/page?q=weather messages/page?q=nowhere log log?topic=alert log?topic=fleet`
  .split(/\s+/)
  .map((route) => `/api/${route}`);

const folder = mkdtempSync(join(tmpdir(), "fleet-routes-"));
const sides = [];
try {
  for (const rows of [large / 10, large]) {
    const stateFolder = join(folder, String(rows));
    seedHistory(join(agentFolder(stateFolder, "radio"), HISTORY_FILE), { nodes: 2000, messages: rows, events: true });
    const mesh = new VirtualMesh({ clock: systemClock, chatter: "none" });
    const agent = await startAlone({
      ...{ stateFolder, address: parseAddress("serial:///dev/virtual"), dial: dialInMemory(mesh.add()) },
      agent: { history: { retention: 0 }, http: { port: 0, token: TOKEN, show_secrets: true } },
    });
    sides.push({ rows, mesh, agent });
    while (!agent.hub.link.connected) await Bun.sleep(10);
  }

  const headers = {
    authorization: `Bearer ${TOKEN}`,
    "accept-encoding": "identity",
    "content-type": "application/json",
  };
  const posts = { "/api/send": { text: "Hello" }, "/api/fleet/recheck": {}, "/api/session": { token: TOKEN } };
  const requests = [
    ...[...ROUTES, "/metrics"].map((route) => [route, { method: "GET" }]),
    ...Object.entries(posts).map(([route, body]) => [route, { method: "POST", body: JSON.stringify(body) }]),
  ];
  const table = [["route", ...sides.flatMap(({ rows }) => [`ms at ${rows}`, "kB"]), "ratio"]];
  let worst = 0;
  for (const [route, init] of requests) {
    const results = sides.map(() => ({ times: [], bytes: 0 }));
    // In turns, so that the machine's other work falls on both alike.
    for (let run = 0; run < RUNS; run++) {
      for (const [side, { rows, agent }] of sides.entries()) {
        const start = performance.now();
        const response = await fetch(agent.offers.http.url + route.replace("HALF", rows / 2), { ...init, headers });
        results[side].bytes = (await response.bytes()).length;
        results[side].times.push(performance.now() - start);
        if (!response.ok) throw new Error(`${route} gave ${response.status}.`);
      }
    }
    const medians = results.map(({ times }) => times.sort((a, b) => a - b)[RUNS >> 1]);
    worst = Math.max(worst, medians[1] / medians[0]);
    const cells = results.flatMap(({ bytes }, side) => [medians[side].toFixed(2), (bytes / 1000).toFixed(1)]);
    table.push([`${init.method} ${route}`, ...cells, (medians[1] / medians[0]).toFixed(2)]);
  }
  console.log(alignColumns(table).join("\n"));
  console.log(`Medians of ${RUNS}. The worst ratio is ${worst.toFixed(2)}.`);
  process.exitCode = worst <= 2 ? 0 : 1;
} finally {
  for (const { agent, mesh } of sides) {
    await agent.stop();
    mesh.close();
  }
  rmSync(folder, { recursive: true, force: true });
}
