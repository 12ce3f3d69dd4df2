import { expect, test } from "bun:test";
import { mkdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { API_SOCKET, findAgentClient } from "../../../src/agent/client/find.ts";
import { clientOf } from "../../../src/agent/client/in-process.ts";
import { agentFolder } from "../../../src/agent/folders.ts";
import { HISTORY_SERVICES } from "../../../src/agent/history/services.ts";
import { startAlone } from "../../../src/agent/start-alone.ts";
import { dialInMemory } from "../../../src/sim/memory-link.ts";
import { parseAddress } from "../../../src/support/address.ts";
import { eventually } from "../../helpers/agent.ts";
import { apiOnMesh } from "../../helpers/api.ts";
import { folderWith, radioOnPort } from "../../helpers/cli.ts";
import { packetOf, payloads } from "../../helpers/mesh-packets.ts";

test.each([
  ["the socket", (bench) => findAgentClient(bench.stateFolder)],
  ["this process", (bench) => clientOf(bench.agent)],
])("through %s, a client asks, sends, listens and leaves", async (_, open) => {
  const bench = await apiOnMesh();
  const client = await open(bench);
  const frames = [];
  const subscription = await client.subscribe((frame) => frames.push(frame));
  expect(frames).toMatchObject([{ type: "hello" }]);
  expect((await client.get("/api/node/:id", { id: "ridge" })).node.id).toBe("!11223302");
  const { messages } = await client.post("/api/send", { text: "日本語\n\ndata: x", to: "RIDGE" });
  expect(messages).toMatchObject([{ delivery: "queued", origin: "local" }]);
  await bench.clock.advance(10_000);
  await eventually(() =>
    frames.some(({ message }) => message?.delivery === "delivered" && message.text === messages[0].text),
  );
  await expect(client.post("/api/send", { text: "" })).rejects.toMatchObject({ name: "FleetError", code: "usage" });
  subscription.close();
  await subscription.closed;
  await eventually(() => bench.agent.offers.api.frames.size === 0);
  await client.close();
  await expect(client.get("/api/health")).rejects.toMatchObject({ code: "unreachable" });
});

test("the socket is private and needs no token, and a client outlasts a restart", async () => {
  const bench = await apiOnMesh({ http: { token: { env: "TOKEN" } } });
  expect(statSync(join(bench.agent.folder, API_SOCKET)).mode & 0o777).toBe(0o600);
  const client = await findAgentClient(bench.stateFolder, "gw");
  const { closed } = await client.subscribe(() => {});
  await bench.stop();
  await closed;
  await expect(client.get("/api/health")).rejects.toMatchObject({ code: "unreachable" });
  expect(await findAgentClient(bench.stateFolder)).toBeUndefined();
  await bench.start();
  expect((await client.get("/api/health")).connected).toBe(true);
});

test("among several agents one must be named, and what a dead one left is passed over", async () => {
  const bench = await apiOnMesh();
  mkdirSync(agentFolder(bench.stateFolder, "dead"));
  writeFileSync(join(agentFolder(bench.stateFolder, "dead"), API_SOCKET), "");
  expect(await findAgentClient(bench.stateFolder)).toBeDefined();
  const { clock, stateFolder } = bench;
  const other = await startAlone({
    clock,
    stateFolder,
    address: parseAddress("ble://x"),
    dial: dialInMemory(bench.radios.ridge),
    services: HISTORY_SERVICES,
  });
  await expect(findAgentClient(stateFolder)).rejects.toThrow("Name one: gw, radio.");
  expect((await (await findAgentClient(stateFolder, "radio")).get("/api/fleet")).site).toBe("radio");
  await bench.run(other.stop());
});

test("a direct client reaches a radio with no manifest, also from a deep state folder, and lets go of it", async () => {
  const { radio, url } = await radioOnPort();
  const stateFolder = join(folderWith(), "deep".repeat(40));
  const agent = await startAlone({ address: parseAddress(url), stateFolder });
  const client = clientOf(agent, () => agent.stop());
  await eventually(async () => (await client.get("/api/health")).connected);
  expect((await (await findAgentClient(stateFolder)).get("/api/radio")).node.id).toBe("!11223301");
  await client.close();
  await eventually(() => !radio.port.client);
});

test("digits are a name, an ambiguous name is refused, and a stranger cannot take a declared one", async () => {
  const bench = await apiOnMesh();
  const named = (from, shortName, longName) => packetOf(from, payloads.user({ shortName, longName }));
  await bench.hear(named(0xa1, "0009", "Twin"), named(0xa2, "B", "twin"), named(0xa3, "C", "Ridge"));
  const toId = async (to) => (await bench.post("/api/send", { text: "hi", to })).messages[0].toId;
  expect([await toId("0009"), await toId("Ridge"), await toId("0x000000A3")]).toEqual([
    "!000000a1",
    "!11223302",
    "!000000a3",
  ]);
  await expect(toId("Twin")).rejects.toThrow('several nodes. Use an id: !000000a1 "Twin", !000000a2 "twin".');
});
