import { expect, onTestFinished, test } from "bun:test";
import { gunzipSync } from "node:zlib";
import { MAX_LISTENERS } from "../../../src/agent/api/frames.ts";
import { SERVICES } from "../../../src/agent/services.ts";
import { say } from "../../../src/sim/say.ts";
import { eventually } from "../../helpers/agent.ts";
import { apiOnMesh, UPGRADE } from "../../helpers/api.ts";
import { packetOf, payloads } from "../../helpers/mesh-packets.ts";

const [ANNA, BOB] = [0xaaaa0001, 0xbbbb0002];

async function listenTo({ agent }) {
  const socket = new WebSocket(`${agent.offers.http.url.replace("http", "ws")}/api/events`);
  const frames = [];
  socket.onmessage = ({ data }) => frames.push(JSON.parse(data));
  onTestFinished(() => socket.close());
  const next = (type, test = () => true) =>
    eventually(() => frames.find((frame) => frame.type === type && test(frame)));
  await next("hello");
  return { socket, frames, next };
}

test("the WebSocket tells of messages, deliveries, nodes, the link and the radio", async () => {
  const bench = await apiOnMesh({ http: {} });
  await bench.hear(packetOf(ANNA, payloads.text("before")));
  const { frames, next } = await listenTo(bench);
  expect(frames[0]).toMatchObject({
    type: "hello",
    version: 1,
    lastMessageId: 1,
    fleet: { site: "gw", link: { connected: true } },
  });
  say(bench.radios.ridge, "<b>live</b>");
  await bench.post("/api/send", { text: "reply", to: "ridge", wait: "settled" });
  await bench.clock.advance(15_000);
  await next("message", ({ message }) => message.text === "<b>live</b>");
  await next("delivery", ({ message }) => message.delivery === "delivered");
  await next("nodes", ({ nodes }) => nodes.some(({ long }) => long === "ridge"));
  await next("beat");
  bench.gateway.powerCycle();
  await bench.clock.advance(10_000);
  await next("fleet", ({ fleet }) => !fleet.link.connected);
  await next("event", ({ event }) => event.event === "mesh_disconnect");
  await next("radio");
  await next("fleet", ({ fleet }) => fleet.link.connected && fleet.link.drops === 1);
});

test("drift and its correction reach the fleet, the log and the metrics, in plan's words", async () => {
  const declared = { nodes: { gw: { config: { display: { screen_on_secs: 30 } } } }, peers: {} };
  const bench = await apiOnMesh({ ...declared, http: {}, agent: { drift: "report" }, services: SERVICES });
  await bench.post("/api/fleet/recheck", { nodes: ["gw"], wait: true });
  const report = {
    status: "changes",
    summary: "1 write, 1 reboot",
    lines: [{ path: "config.display.screen_on_secs", from: "600", to: "30" }],
  };
  expect((await bench.get("/api/fleet")).nodes).toMatchObject([
    { name: "gw", id: "!11223301", isGateway: true, report, heard: { long: "gw" } },
  ]);
  expect((await bench.http("/metrics")).text).toContain('fleet_node_in_sync{node="gw"} 0\n');

  await bench.run(bench.reload({ nodes: declared.nodes, agent: { drift: "correct", http: { port: 0 } } }));
  await bench.post("/api/fleet/recheck", { wait: true });
  const first = await bench.get("/api/log", { topic: "fleet", limit: 1 });
  expect(first.items).toMatchObject([{ event: "apply", node: "gw", report: { status: "applied" } }]);
  expect(await bench.get("/api/log", { topic: "fleet", before: first.next })).toMatchObject({
    items: [{ event: "drift", report }],
    next: null,
  });
  const { text } = await bench.http("/metrics");
  for (const line of [
    'fleet_node_in_sync{node="gw"} 1',
    'fleet_node_pending_changes{node="gw"} 0',
    'fleet_applies_total{result="ok"} 1',
  ]) {
    expect(text).toContain(`${line}\n`);
  }
});

test("metrics keep to the text format, and name no stranger", async () => {
  const bench = await apiOnMesh({ http: {} });
  await bench.hear(
    packetOf(ANNA, payloads.text("hi")),
    packetOf(bench.radios.ridge.nodeNumber, payloads.gauges({ batteryLevel: 55 })),
  );
  const { text, headers } = await bench.http("/metrics");
  const form = /^(# HELP \w+ .+|# TYPE \w+ (counter|gauge)|\w+(\{\w+="[^"\\]*"(,\w+="[^"\\]*")*\})? -?[\d.]+)$/;
  expect(text.split("\n").filter((line) => !form.test(line))).toEqual([""]);
  expect(text).toContain('fleet_node_battery_percent{node="ridge"} 55\n');
  expect(text).toContain('fleet_packets_total{app="TEXT_MESSAGE_APP"} 1\n');
  expect([text.includes("aaaa0001"), headers["content-type"]]).toEqual([
    false,
    "text/plain; version=0.0.4; charset=utf-8",
  ]);
});

test("a listener that never reads is closed, as is one that talks, and the others miss nothing", async () => {
  const bench = await apiOnMesh({ http: {}, agent: { history: false } });
  const { frames: all } = bench.agent.offers.api;
  const [good, talker] = [await listenTo(bench), await listenTo(bench)];
  talker.socket.send("x".repeat(2000));
  await eventually(() => all.size === 1);
  (await bench.http("/api/events", { headers: UPGRADE })).socket.pause();
  await bench.agent.offers.api.routes.request("/api/events");
  expect(all.size).toBe(3);
  let sent = 0;
  while (all.size > 1 && sent < 600) {
    bench.agent.offers.history.logEvent({ topic: "link", event: String(++sent), detail: "x".repeat(100_000) });
    await eventually(() => good.frames.length > sent);
  }
  expect([all.size, good.frames.length, good.socket.readyState]).toEqual([1, sent + 1, WebSocket.OPEN]);
});

test("listeners are counted, and those that leave make room", async () => {
  const bench = await apiOnMesh({ http: {} });
  const { frames } = bench.agent.offers.api;
  await bench.http("/api/events", { method: "HEAD" });
  const leaving = new AbortController();
  const stream = await fetch(`${bench.agent.offers.http.url}/api/events`, { signal: leaving.signal });
  expect(Buffer.from((await stream.body.getReader().read()).value).toString()).toStartWith('data: {"type":"hello"');
  const upgrade = () => bench.http("/api/events", { headers: UPGRADE });
  const sockets = await Promise.all(Array.from({ length: MAX_LISTENERS - 1 }, upgrade));
  expect([frames.size, (await upgrade()).status, (await bench.http("/api/events")).status]).toEqual([
    MAX_LISTENERS,
    503,
    503,
  ]);
  leaving.abort();
  for (const { socket } of sockets) socket.destroy();
  await eventually(() => frames.size === 0);
});

test("conversations, and their pages in both directions", async () => {
  const bench = await apiOnMesh({ http: {} });
  const to = bench.gateway.nodeNumber;
  const direct = (from, words) => packetOf(from, payloads.text(words), { to });
  await bench.hear(
    packetOf(ANNA, payloads.user({ longName: "Anna" })),
    ...["a1", "a2"].map((words) => direct(ANNA, words)),
    direct(BOB, "b"),
    direct(ANNA, "a3"),
  );
  expect((await bench.get("/api/conversations")).items).toMatchObject([
    { id: "channel:0", name: "LongFast", last: null },
    { id: "!aaaa0001", kind: "direct", name: "Anna", last: { text: "a3" } },
    { name: "!bbbb0002" },
  ]);
  const page = async (query) => {
    const { items, next } = await bench.get("/api/messages/page", { conversation: "!aaaa0001", limit: 2, ...query });
    return [items.map(({ text }) => text), next];
  };
  expect(await Promise.all([{}, { before: 2 }, { after: 0 }, { after: 2 }].map(page))).toEqual([
    [["a2", "a3"], 2],
    [["a1"], null],
    [["a1", "a2"], 2],
    [["a3"], null],
  ]);
  const zipped = await bench.http("/api/messages", { headers: { "accept-encoding": "gzip" } });
  expect(JSON.parse(gunzipSync(zipped.bytes))).toHaveLength(4);
});

test("a node's series has at most 500 points, whatever its span", async () => {
  const bench = await apiOnMesh({ agent: { history: false } });
  const { history } = bench.agent.offers;
  let now = bench.clock.now();
  bench.clock.now = () => now;
  for (let step = 0; step < 3000; step++, now += 120_000) {
    history.hear(packetOf(ANNA, payloads.gauges({ batteryLevel: 50 }), { rxSnr: step % 2 ? 2 : 4 }));
    history.sample();
  }
  const series = (since) => bench.get("/api/node/:id/series", { id: "!aaaa0001", since });
  const [hour, day, all] = await Promise.all([Math.floor(now / 1000) - 3600, undefined, 0].map(series));
  expect([hour, day, all].map(({ stepSec, items }) => [stepSec, items.length])).toEqual([
    [60, 30],
    [180, 480],
    [3600, 100],
  ]);
  expect(all.items[1]).toMatchObject({ packets: 30, snr: 3, batteryLevel: 50, voltage: null });
  now += 30 * 86_400_000;
  const month = await series(0);
  expect([month.stepSec, month.items.length, month.items[1]]).toMatchObject([21_600, 17, { packets: 180, snr: 3 }]);
});
