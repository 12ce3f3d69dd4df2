// Times the dashboard in Chromium on a large history, at full speed and with the page's processor slowed four times.
// Usage: bun test/bench/dashboard.ts [NODES] [MESSAGES]
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { agentFolder } from "../../src/agent/folders.ts";
import { HISTORY_FILE } from "../../src/agent/history/service.ts";
import { startDemo } from "../../src/demo/watch.ts";
import { formatNodeId } from "../../src/firmware/node-id.ts";
import { alignColumns } from "../../src/support/text.ts";
import { servePage } from "../../src/web/serve.ts";
import { launchBrowser, openPage } from "../helpers/browser.ts";
import { FIRST_STRANGER, floodPacket } from "../helpers/mesh-packets.ts";
import { seedHistory } from "../helpers/seed-history.ts";

const [nodes = 2000, messages = 1_000_000] = process.argv.slice(2).map(Number);
const RUNS = 5;
const FLOOD = { each: 50, packets: 160 };

/** What is done, and what must then be true. Both run in the page, where `$`, `all` and `type` are at hand. */
const STEPS = [
  ["open a channel", 'location.hash = "#/messages/channel:0"', 'all(".message").length >= 60'],
  ["older messages", '$("[role=log]").scrollTop = 0', 'all(".message").length >= 120'],
  ["search, many matches", 'type("weather")', '$("section.entries[aria-busy=false] li")'],
  ["search, no match", 'type("zebra")', '$("section.entries .empty")'],
  ["open Nodes", 'location.hash = "#/nodes"', 'all(".node-table tbody tr").length === 100'],
  ["sort by name", '$("thead button").click()', '$("th:first-child[aria-sort]")'],
  ["filter", 'type("stranger 123")', 'all(".node-table tbody tr").length < 100'],
  ["open a node", `location.hash = "#/nodes/${formatNodeId(FIRST_STRANGER)}"`, 'all(".uplot").length === 3'],
  ["open Map", 'location.hash = "#/map"', '$(".mesh")?.width > 300'],
  ["show all on the map", '$("[title^=Show]").click()', "true"],
  ["open Stats", 'location.hash = "#/stats"', '$(".uplot")'],
];
const TOOLS = `
  const $ = (selector) => document.querySelector(selector), all = (selector) => document.querySelectorAll(selector);
  const type = (value) => Object.assign($("[type=search]"), { value }).dispatchEvent(new Event("input"));
  const frame = () => new Promise(requestAnimationFrame).then(() => performance.now());`;

/** Milliseconds until the frame that shows it has been drawn. Without an action, from the start of the page's load. */
function time(page, action, condition) {
  return page.evaluate(`(async () => { ${TOOLS}
    const start = ${action ? "performance.now()" : 0}; ${action};
    do await frame(); while (!(${condition}) && performance.now() < start + 60000);
    await frame();
    return performance.now() - start; })()`);
}

/** The longest that the page went without a frame, while the radio hears 20 packets a second. */
async function longestPause(page, view, { port, nodeNumber }) {
  await page.evaluate(`location.hash = "#/${view}"`);
  await Bun.sleep(2000);
  const picture = () => page.screenshot().then(Bun.hash);
  const before = await picture();
  const pause = page.evaluate(`(async () => { ${TOOLS}
    let longest = 0;
    for (let last = await frame(), end = last + ${FLOOD.each * FLOOD.packets}, next; last < end; last = next)
      longest = Math.max(longest, (next = await frame()) - last);
    return longest; })()`);
  for (let count = 0; count < FLOOD.packets; count++) {
    port.send({ case: "packet", value: floodPacket(floodIndex++, nodes, nodeNumber) });
    await Bun.sleep(FLOOD.each);
  }
  const longest = await pause;
  if ((await picture()) === before) throw new Error(`The flood changed nothing in ${view}.`);
  return longest;
}

let floodIndex = 2 * messages;
const stateDir = mkdtempSync(join(tmpdir(), "fleet-dashboard-"));
process.on("exit", () => rmSync(stateDir, { recursive: true, force: true }));
writeFileSync(join(stateDir, "demo"), "");
seedHistory(join(agentFolder(stateDir, "base"), HISTORY_FILE), { nodes, messages });
const demo = await startDemo({ stateDir, page: servePage, lively: false, log() {} });
const browser = await launchBrowser();
try {
  const started = performance.now();
  await fetch(demo.url);
  console.log(`Bundling at the first request: ${Math.round(performance.now() - started)} ms`);
  const results = new Map();
  const note = (name, rate, ms) => {
    const entry = results.get(name) ?? { 1: [], 4: [] };
    results.set(name, entry).get(name)[rate].push(ms);
  };
  const kilobytes = (page) =>
    page.evaluate(`performance.getEntries().filter(({ name }) => !name.includes("/api/") || !window.isLater)
      .reduce((sum, { transferSize = 0 }) => sum + transferSize / 1000, 0).toFixed(1)`);
  for (const rate of [1, 4]) {
    for (let run = 0; run < RUNS; run++) {
      const { page, complaints } = await openPage(browser, "about:blank");
      await (await page.context().newCDPSession(page)).send("Emulation.setCPUThrottlingRate", { rate });
      await page.goto(demo.url, { waitUntil: "commit" });
      note("first load", rate, await time(page, "", '$(".fleet-table") && all(".events").length === 2'));
      if (rate === 1 && run === 0) console.log(`First load: ${await kilobytes(page)} KB`);
      for (const [name, action, condition] of STEPS) note(name, rate, await time(page, action, condition));
      await page.evaluate("window.isLater = true");
      if (rate === 1 && run === 0) console.log(`The page's files after every view: ${await kilobytes(page)} KB`);
      if (run === RUNS - 1) {
        await time(page, 'location.hash = "#/nodes"', '$(".node-table")');
        await time(page, 'type(""); all("thead button")[1].click()', "true");
        for (const view of ["messages/channel:0", "nodes", "map"])
          note(`longest pause in a flood: ${view}`, rate, await longestPause(page, view, demo.radios.base));
      }
      if (complaints.length > 0) throw new Error(complaints.join("\n"));
      await page.context().close();
    }
  }
  const median = (list) => `${Math.round(list.toSorted((one, other) => one - other)[list.length >> 1])} ms`;
  const rows = [...results].map(([name, times]) => [name, median(times[1]), median(times[4])]);
  console.log(alignColumns([[`${nodes} nodes, ${messages} messages`, "median", "4x slower"], ...rows]).join("\n"));
} finally {
  await browser.close();
  await demo.stop();
}
