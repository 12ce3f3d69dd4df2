import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { existsSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { create, toBinary } from "@bufbuild/protobuf";
import * as fc from "fast-check";
import { SEARCH_SPAN } from "../../../src/agent/history/messages.ts";
import { MAX_NODES } from "../../../src/agent/history/nodes.ts";
import { HISTORY_FILE } from "../../../src/agent/history/service.ts";
import { NeighborInfoSchema, PortNum, RouteDiscoverySchema } from "../../../src/firmware/protobufs.ts";
import { say } from "../../../src/sim/say.ts";
import { START } from "../../helpers/agent.ts";
import { apiOnMesh } from "../../helpers/api.ts";
import { packetOf, payloads } from "../../helpers/mesh-packets.ts";

const [ANNA, BOB] = [0xaaaa0001, 0xbbbb0002];
const text = (words, header) => packetOf(ANNA, payloads.text(words), header);
const pathOf = ({ agent }) => join(agent.folder, HISTORY_FILE);
/** Moves the date without running the timers in between. */
function skip(bench, seconds) {
  const now = bench.clock.now.bind(bench.clock);
  bench.clock.now = () => now() + seconds * 1000;
}

test("texts from the mesh outlive the agent, in a private file in WAL mode", async () => {
  const bench = await apiOnMesh();
  const id = say(bench.radios.ridge, "to all");
  await bench.clock.advance(10_000);
  say(bench.radios.ridge, "👍", { to: bench.gateway, replyId: id, emoji: true });
  await bench.clock.advance(10_000);
  await bench.restart();
  expect(await bench.texts()).toMatchObject([
    {
      id: 1,
      text: "to all",
      toId: "^all",
      conversation: "channel:0",
      channelName: "LongFast",
      fromLong: "ridge",
      hops: 0,
      snr: 6,
    },
    {
      id: 2,
      text: "👍",
      toLong: "gw",
      conversation: "!11223302",
      pki: true,
      reaction: true,
      replyId: id,
      direction: "in",
    },
  ]);
  expect((await bench.get("/api/node/:id", { id: "ridge" })).stats.fromCount).toBe(2);
  expect([statSync(pathOf(bench)).mode & 0o777, existsSync(`${pathOf(bench)}-wal`)]).toEqual([0o600, true]);
});

test("a packet that comes twice counts once, also across a restart", async () => {
  const bench = await apiOnMesh();
  await bench.hear(text("once", { id: 7 }), text("once", { id: 7, viaMqtt: true }));
  await bench.restart();
  await bench.hear(text("once", { id: 7 }), packetOf(BOB, payloads.text("another sender"), { id: 7 }));
  expect((await bench.texts()).map(({ text }) => text)).toEqual(["once", "another sender"]);
  expect((await bench.get("/api/stats")).counters).toMatchObject({ messages_total: 2, messages_duplicate: 2 });
});

test("the radio's time is believed only when it is plausible", async () => {
  const bench = await apiOnMesh();
  const now = Math.floor(bench.clock.now() / 1000);
  await bench.hear(...[now - 300, 5, now + 9999].map((rxTime) => text("when", { rxTime })));
  expect((await bench.texts()).map(({ rxTime }) => rxTime)).toEqual([now - 300, now, now]);
});

test("any bytes on any port are taken in, and a text's bytes are kept as they came", async () => {
  const bench = await apiOnMesh();
  const ports = [1, 3, 4, 5, 10, 67, 70, 71, 300, 9999];
  const data = fc.record({ portnum: fc.constantFrom(...ports), payload: fc.uint8Array({ maxLength: 40 }) });
  const samples = await fc.sample(data, { seed: 5, numRuns: 1500 });
  await bench.hear(...samples.map((data) => packetOf(ANNA, { ...data, requestId: 1 }, { rxSnr: Number.NaN })));
  await bench.clock.advance(61_000);
  const expected = samples
    .filter(({ portnum }) => portnum === 1)
    .map(({ payload }) => Buffer.from(payload).toString("base64"));
  expect((await bench.texts()).map(({ payload_b64 }) => payload_b64)).toEqual(expected);
  expect((await bench.get("/api/stats")).counters.messages_total).toBe(samples.length);
  expect(bench.logs.filter((line) => line.includes("error"))).toEqual([]);
});

test("somebody with another key cannot rename a node", async () => {
  const bench = await apiOnMesh();
  const user = (longName, fill) =>
    packetOf(ANNA, payloads.user({ longName, publicKey: new Uint8Array(32).fill(fill) }));
  await bench.hear(
    user("Anna", 1),
    user("Impostor", 2),
    user("Anna B", 1),
    packetOf(ANNA, payloads.user({ longName: "Keyless" })),
  );
  expect(bench.agent.offers.history.node(ANNA).long).toBe("Anna B");
});

test("made-up node numbers cannot fill the memory or push out the radio's own", async () => {
  const { agent, radios } = await apiOnMesh({ agent: { history: false } });
  const { history } = agent.offers;
  for (let node = 1; node <= MAX_NODES + 500; node++) history.hear(packetOf(node, payloads.position(1, 1)));
  expect(history.nodes.size).toBeWithin(MAX_NODES * 0.9, MAX_NODES + 1);
  expect(history.node(radios.ridge.nodeNumber).long).toBe("ridge");
});

test("with history off there is no file, and the last 200 messages stay however old they are", async () => {
  const bench = await apiOnMesh({ agent: { history: false } });
  await bench.hear(...Array.from({ length: 230 }, (_, index) => text(`n${index}`)));
  skip(bench, 100 * 86_400);
  bench.agent.offers.history.prune();
  const kept = await bench.get("/api/messages", { limit: 0 });
  expect([kept.length, kept[0].text, kept.at(-1).text]).toEqual([200, "n30", "n229"]);
  expect(readdirSync(bench.agent.folder).filter((name) => name.includes("sqlite"))).toEqual([]);
});

test("retention deletes what is older, from every table, and 0 keeps it", async () => {
  const bench = await apiOnMesh({ agent: { history: { retention: 0 } } });
  const { history } = bench.agent.offers;
  await bench.hear(text("old", { to: bench.gateway.nodeNumber }));
  await bench.clock.advance(61_000);
  skip(bench, 40 * 86_400);
  history.hear(packetOf(BOB, payloads.text("new")));
  const sizes = () =>
    ["messages", "conversations", "samples", "node_hours", "node_quarters", "links"].map(
      (table) => history.database.query(`SELECT count(*) AS rows FROM ${table}`).get().rows,
    );
  history.sample();
  history.flush();
  history.prune();
  expect(sizes()).toEqual([2, 2, 2, 2, 2, 1]);
  await bench.reload({ agent: { history: { retention: "30d" } } });
  await bench.until(() => sizes()[0] === 1);
  expect(sizes()).toEqual([1, 1, 1, 1, 1, 1]);
  expect(await bench.get("/api/messages")).toMatchObject([{ id: 2, text: "new" }]);
  expect([history.node(ANNA), history.node(BOB)?.id]).toEqual([undefined, "!bbbb0002"]);
  expect((await bench.get("/api/log")).items.filter(({ ts }) => ts < START / 1000 + 86_400)).toEqual([]);
});

test("a damaged file is put aside, and one from a newer fleet is refused and left alone", async () => {
  const bench = await apiOnMesh();
  await bench.stop();
  writeFileSync(pathOf(bench), "This is not a database. ".repeat(100));
  await bench.start();
  expect(readdirSync(bench.agent.folder).filter((name) => name.includes("damaged"))).toHaveLength(1);
  expect(bench.logs.join("")).toContain("is damaged");
  await bench.hear(text("kept"));
  await bench.stop();
  using database = new Database(pathOf(bench));
  database.run("UPDATE versions SET version = 99");
  await expect(bench.start()).rejects.toMatchObject({
    code: "unsupported",
    message: expect.stringContaining("newer fleet"),
  });
  expect(database.query("SELECT text FROM messages").all()).toEqual([{ text: "kept" }]);
});

test("with a full disk, messages are still passed on, that is said once, and storing resumes", async () => {
  const bench = await apiOnMesh();
  const { history } = bench.agent.offers;
  const ids = [];
  history.on("message", ({ id }) => ids.push(id));
  history.database.run("PRAGMA max_page_count = 1");
  await bench.hear(...Array.from({ length: 60 }, () => text("x".repeat(200))));
  await bench.clock.advance(61_000);
  history.database.run("PRAGMA max_page_count = 100000");
  await bench.hear(text("room again"));
  expect([ids.length, ids.at(-2) < 0]).toEqual([61, true]);
  expect((await bench.texts()).map(({ id }) => id)).toEqual(ids.filter((id) => id > 0));
  expect(bench.logs.filter((line) => line.includes("Cannot write the history"))).toHaveLength(1);
});

test("an owner's tables move on by steps, all or none", async () => {
  const bench = await apiOnMesh();
  const steps = ["CREATE TABLE bot_notes (note TEXT)", "ALTER TABLE bot_notes ADD COLUMN at INTEGER DEFAULT 5"];
  bench.agent.offers.history.tables("bot", steps.slice(0, 1)).run("INSERT INTO bot_notes VALUES ('kept')");
  await bench.restart();
  expect(() => bench.agent.offers.history.tables("bot", [...steps, "NONSENSE"])).toThrow();
  expect(bench.agent.offers.history.tables("bot", steps).query("SELECT * FROM bot_notes").all()).toEqual([
    { note: "kept", at: 5 },
  ]);
});

test("links come from direct packets, named relays, neighbour lists and traceroutes", async () => {
  const bench = await apiOnMesh();
  const encode = (portnum, schema, value) => ({
    portnum,
    requestId: 9,
    payload: toBinary(schema, create(schema, value)),
  });
  const far = { hopLimit: 0 };
  await bench.hear(
    text("direct"),
    packetOf(BOB, payloads.text("relayed"), { hopLimit: 2, relayNode: 0x01 }),
    packetOf(0xc, encode(PortNum.NEIGHBORINFO_APP, NeighborInfoSchema, { neighbors: [{ nodeId: 0xd, snr: -3 }] }), far),
    packetOf(0xf, encode(PortNum.TRACEROUTE_APP, RouteDiscoverySchema, { route: [0xe], snrTowards: [10, -128] }), {
      ...far,
      to: BOB,
    }),
  );
  await bench.clock.advance(3000);
  const links = (await bench.get("/api/links")).items.map(
    ({ fromId, toId, snr, source }) => `${fromId} ${toId} ${snr} ${source}`,
  );
  expect(links.sort()).toEqual([
    "!0000000d !0000000c -3 neighbors",
    "!0000000e !0000000f null traceroute",
    "!aaaa0001 !11223301 5 direct",
    "!bbbb0002 !0000000e 2.5 traceroute",
    "!bbbb0002 !aaaa0001 null relay",
  ]);
});

test("a search ignores case and accents, takes its words literally, and reaches the start page by page", async () => {
  const bench = await apiOnMesh();
  await bench.hear(
    ...["Grüße aus ZÜRICH", "100% a_b", "100 axb", "'; DROP TABLE messages; --"].map((words) => text(words)),
  );
  const found = async (q) => (await bench.get("/api/messages/page", { q })).items.map(({ id }) => id);
  expect(await Promise.all(["zurich AUS", "0% a_b", "%", "'; drop", "100", "zurich 100"].map(found))).toEqual([
    [1],
    [2],
    [2],
    [4],
    [2, 3],
    [],
  ]);

  const { database } = bench.agent.offers.history;
  const columns =
    "rxTime, packetId, conversation, sender, receiver, channel, text, pki, viaMqtt, reaction, wantResponse, settled";
  database.run(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${SEARCH_SPAN})
    INSERT INTO messages (${columns}) SELECT ${columns} FROM messages, n WHERE id = 3`);
  const first = await bench.get("/api/messages/page", { q: "zürich" });
  expect(first).toMatchObject({ items: [], next: 5 });
  expect(await bench.get("/api/messages/page", { q: "zürich", before: first.next })).toMatchObject({
    items: [{ id: 1 }],
    next: null,
  });
});
