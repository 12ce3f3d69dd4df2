// The routes that scripts for meshtastic-monitor use, over HTTP.
import { expect, test } from "bun:test";
import { reportUrlOf } from "../../../src/agent/api/radio-report.ts";
import { parseAddress } from "../../../src/support/address.ts";
import { apiOnMesh, serverThatNotes } from "../../helpers/api.ts";
import { packetOf, payloads } from "../../helpers/mesh-packets.ts";

const BASE = "ok configured meshHost meshPort connected lastError generatedAt";
const NODE = "id short long role hwModel firmware snr hopsAway lastHeard ageSec quality";
const [ANNA, BOB] = [0xaaaa0001, 0xbbbb0002];

/** Three minutes of a neighbour, and one packet from further away. */
async function busyBench() {
  // On another port than the usual, the radio is not asked for its report.
  const bench = await apiOnMesh({ http: {}, nodes: { gw: { connect: "tcp://gw.invalid:4404" } } });
  const self = bench.gateway.nodeNumber;
  await bench.hear(packetOf(ANNA, payloads.user({ longName: "Anna", shortName: "0009" })));
  for (const rxSnr of [4, -2, -8]) {
    await bench.hear(packetOf(ANNA, payloads.text(`at ${rxSnr}`), { rxSnr }));
    await bench.clock.advance(60_000);
  }
  await bench.hear(
    packetOf(BOB, { ...payloads.position(46.5, 7.9), wantResponse: true }, { hopLimit: 1, to: self }),
    packetOf(self, payloads.gauges({ batteryLevel: 80, voltage: 3.9, channelUtilization: 12.5, airUtilTx: 1.5 })),
    packetOf(self, payloads.position(46.6, 8)),
  );
  await bench.clock.advance(60_000);
  return Object.assign(bench, { json: async (path) => (await bench.http(path)).json() });
}

test("every route has the fields that meshtastic-monitor's has", async () => {
  const { json } = await busyBench();
  const shapes = [
    ["health", "", BASE],
    ["status", "", `${BASE} reportOk reportStatus report reportError reportFetchedAt reportUrl`],
    ["nodes", "", "total meshCount observedCount observedAdded includeObserved direct relayed generatedAt"],
    ["nodes", "direct.0", NODE],
    ["nodes", "relayed.0", NODE],
    ["node/!aaaa0001", "", "ok node stats generatedAt"],
    ["node/!aaaa0001", "stats", `${NODE} rssi lastRx fromCount toCount`],
    ["nodes/history", "", "ok count items generatedAt"],
    ["node/!aaaa0001/history", "", "ok nodeId count items generatedAt"],
    ["node/!aaaa0001/history", "items.0", "ts id snr quality hopsAway lastHeard"],
    [
      "messages",
      "0",
      "rxTime fromId toId snr rssi hopLimit channel portnum app requestId wantResponse text payload_b64",
    ],
    ["messages", "0", "error fromShort fromLong toShort toLong"],
    ["channels", "", "total channels generatedAt"],
    ["channels", "channels.0", "index name role enabled preset"],
    ["radio", "", "ok configured connected node generatedAt"],
    ["radio", "node", `${NODE} nodeNum batteryLevel voltage channelUtilization airUtilTx isFavorite isIgnored channel`],
    ["radio", "node.position", "latitude longitude altitude"],
    ["device/config", "", "ok configured connected secretsIncluded device generatedAt"],
    ["device/config", "device", "localConfig moduleConfig channels metadata myInfo"],
    [
      "relay",
      "",
      "enabled listenHost listenPort upstreamHost upstreamPort upstreamConnected clientCount clients startedAt",
    ],
    ["stats", "", `${BASE} counters messages apps nodes events status`],
    ["stats", "messages.hourlyWindow.0", "hour messages with_text with_payload"],
    ["stats", "nodes", "topFrom topTo mostVisible zeroHop snrStats flaky windowDays historyIntervalSec"],
    ["stats", "nodes.topFrom.0", "id short long count lastRx lastSnr lastRssi"],
    ["stats", "events.0", "ts event detail"],
    ["config", "", "ok configured meshHost meshPort sms relay configPath generatedAt"],
  ];
  for (const [route, path, fields] of shapes) {
    const holder = path.split(".").reduce((value, key) => (key ? value[key] : value), await json(`/api/${route}`));
    expect([route, path, fields.split(" ").filter((field) => !(field in holder))]).toEqual([route, path, []]);
  }
});

test("the figures are those of what was heard", async () => {
  const { json } = await busyBench();
  expect(await json("/api/health")).toMatchObject({
    meshHost: "gw.invalid",
    meshPort: 4404,
    connected: true,
    lastError: null,
  });
  const { direct, relayed, total } = await json("/api/nodes");
  expect([total, direct.find(({ short }) => short === "0009")]).toMatchObject([
    4,
    { snr: -8, quality: "weak", hopsAway: 0, ageSec: 120 },
  ]);
  expect(relayed.find(({ id }) => id === "!bbbb0002")).toMatchObject({
    snr: null,
    hopsAway: 2,
    position: { latitude: 46.5 },
  });
  const stats = await json("/api/stats");
  expect(stats).toMatchObject({
    counters: { messages_total: 5, messages_text: 3, mesh_connect: 1 },
    messages: { lastHour: 5, window: 5, windowHours: 24 },
    status: { latest: { batteryPercent: 80, batteryVoltageMv: 3900, channelUtilization: 12.5, utilizationTx: 1.5 } },
    nodes: {
      topFrom: [{ long: "Anna", count: 4 }, { count: 1 }],
      topTo: [{ long: "gw", count: 1 }],
      zeroHop: [{ long: "Anna", snapshots: 3, seconds: 180 }],
      snrStats: [{ long: "Anna", minSnr: -8, avgSnr: -2, maxSnr: 4, samples: 3 }],
    },
  });
  expect(stats.apps.counts).toContainEqual({ app: "POSITION_APP", total: 1, requests: 1 });
  expect((await json("/api/device/config")).device.localConfig.lora).toMatchObject({ region: "US", hopLimit: 3 });
});

test("the day's figures are the same when kept up in memory as when read anew", async () => {
  const bench = await apiOnMesh();
  await bench.get("/api/stats");
  for (const [hopLimit, rxSnr] of [
    [3, 1],
    [2, 9],
    [3, -5],
  ]) {
    await bench.hear(packetOf(ANNA, payloads.text("hi"), { hopLimit, rxSnr }));
    await bench.clock.advance(60_000);
  }
  const { nodes } = await bench.get("/api/stats");
  await bench.restart();
  expect(nodes).toMatchObject({ flaky: [{ hopChanges: 2 }], snrStats: [{ avgSnr: -2 }] });
  expect((await bench.get("/api/stats")).nodes).toEqual(nodes);
});

test("limit, offset, since and order", async () => {
  const { json } = await busyBench();
  const texts = async (query) => (await json(`/api/messages?${query}`)).map(({ text }) => text);
  expect(await texts("limit=2")).toEqual(["at 4", "at -2"]);
  expect(await texts("limit=1&offset=1&order=DESC")).toEqual(["at -2"]);
  expect(await texts("limit=-1&offset=2&order=")).toEqual(["at -8"]);
  expect(await texts("offset=99")).toEqual([]);
  const { items } = await json("/api/node/%21AAAA0001/history");
  expect(items.map(({ quality }) => quality)).toEqual(["weak", "ok", "good"]);
  const since = await json(`/api/nodes/history?nodeId=!aaaa0001&order=asc&limit=1&since=${items[1].ts}.5`);
  expect(since).toMatchObject({ count: 1, items: [items[1]] });
});

test("POST /api/send takes what that tool takes", async () => {
  const bench = await apiOnMesh({ http: {} });
  for (const body of [
    { text: " hi " },
    { text: "hi", to: "!11223302", channel: "0" },
    { text: "hi", to: "", channel: null },
    { text: "hi", to: "^all" },
  ]) {
    expect((await bench.http("/api/send", { body })).json()).toMatchObject({
      ok: true,
      messages: [{ text: "hi", origin: "api" }],
    });
  }
  await bench.until(async () => (await bench.texts()).every(({ settled }) => settled));
  expect((await bench.texts()).map(({ delivery }) => delivery)).toEqual(["relayed", "delivered", "relayed", "relayed"]);
});

test("bad requests get a status and a reason", async () => {
  const bench = await apiOnMesh({ http: {} });
  const cases = [
    ["/api/node/!deadbeef", undefined, 404, "node not found"],
    ["/api/node/%E0%A4%A", undefined, 404, "No node is called"],
    ["/api/messages?limit=many", undefined, 400, "limit must be a number"],
    ["/api/messages?order=sideways", undefined, 400, "asc, desc"],
    ["/api/nothing", undefined, 404, "no such route"],
    ["/api/send", undefined, 405, "POST"],
    ["/api/config", { meshHost: "other" }, 405, "manifests"],
    ["/api/send", { text: "  " }, 400, "text is required"],
    ["/api/send", { text: 5 }, 400, "text must be a string"],
    ["/api/send", { text: "hi", channel: -1 }, 400, 'It has 0 "LongFast"'],
    ["/api/send", { text: "hi", to: "ridgy" }, 400, 'Did you mean "ridge"?'],
    ["/api/send", { text: "hi", replyId: 1.5 }, 400, "replyId"],
    ["/api/send", "[1]", 400, "not a JSON object"],
    ["/api/send", "{", 400, "not a JSON object"],
    ["/api/fleet/recheck", { nodes: ["nobody"] }, 400, "looks after no"],
    ["/api/fleet/recheck", { nodes: "gw" }, 400, "list of names"],
  ];
  for (const [path, body, status, reason] of cases) {
    const answer = await bench.http(path, { body });
    expect([path, answer.status, answer.json()]).toMatchObject([
      path,
      status,
      { ok: false, error: expect.stringContaining(reason) },
    ]);
  }
  expect(await bench.texts()).toEqual([]);
});

test("before the radio has answered, the routes say so", async () => {
  const dialer = () => () => Promise.reject(new Error("No such port."));
  const bench = await apiOnMesh({
    http: {},
    connected: false,
    nodes: { gw: { connect: "serial:///dev/none" } },
    options: { dialer },
  });
  await bench.until(() => bench.agent.hub.link.lastError);
  expect(await bench.get("/api/radio")).toMatchObject({
    connected: false,
    lastError: "No such port.",
    node: null,
    meshPort: null,
  });
  for (const path of ["status", "stats", "nodes", "channels", "conversations", "fleet", "fleet/channels"]) {
    expect((await bench.http(`/api/${path}`)).status).toBe(200);
  }
  expect((await bench.http("/api/device/config")).status).toBe(503);
  expect((await bench.http("/api/send", { body: { text: "hi" } })).status).toBe(503);
  await bench.clock.advance(600_000);
  expect((await bench.get("/api/log", { topic: "link" })).items).toMatchObject([
    { event: "mesh_error", detail: "No such port." },
  ]);
});

test("the radio's report is fetched once in five seconds, and a bad one is named", async () => {
  const data = { power: { battery_percent: 99 } };
  const answers = [
    Response.json({ data, status: "ok" }),
    new Response("<html>"),
    new Response("x".repeat(100_000)),
    new Response("", { status: 500 }),
  ];
  const server = serverThatNotes((number) => answers[number - 1]);
  const bench = await apiOnMesh({ nodes: { gw: { connect: server.url } } });
  const reports = await Promise.all([bench.get("/api/status"), bench.get("/api/status")]);
  expect(reports).toMatchObject(
    Array(2).fill({ reportOk: true, reportStatus: "ok", report: data, reportUrl: `${server.url}/json/report` }),
  );
  expect(server.requests.map(({ url }) => url.pathname)).toEqual(["/json/report"]);
  for (const reason of ["no JSON object", "more than", "HTTP 500"]) {
    await bench.clock.advance(5000);
    expect(await bench.get("/api/status")).toMatchObject({
      reportOk: false,
      report: null,
      reportError: expect.stringContaining(reason),
    });
  }
});

test.each([
  ["tcp://192.0.2.7", "http://192.0.2.7/json/report"],
  ["https://radio.example:8443", "https://radio.example:8443/json/report"],
  ["tcp://192.0.2.7:4404", null],
  ["tcp://localhost", null],
  ["ble://name", null],
])("the report of %s is at %s", (url, expected) => {
  expect(reportUrlOf(parseAddress(url))).toBe(expected);
});
