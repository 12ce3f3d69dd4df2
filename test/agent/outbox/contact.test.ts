import { expect, test } from "bun:test";
import { deliver } from "../../../src/agent/client/deliver.ts";
import { clientOf } from "../../../src/agent/client/in-process.ts";
import { apiOnMesh } from "../../helpers/api.ts";

const peerOf = ({ gateway, radios }) => gateway.device.ram.peers.find(({ num }) => num === radios.ridge.nodeNumber);
/** Behind the agent's back, as a radio with a full database does it. */
const forget = ({ gateway, radios }) => gateway.write({ case: "removeByNodenum", value: radios.ridge.nodeNumber });
const write = (bench, text = "hello") =>
  bench.run(bench.agent.offers.outbox.send({ text, to: bench.radios.ridge.nodeNumber, origin: "test" }).settled);

test.each([
  ["before the agent started", (bench) => bench.restart(), 2],
  ["while the agent ran", () => {}, 3],
])("a direct text reaches a declared node that the radio forgot %s", async (_, then, packets) => {
  const bench = await apiOnMesh();
  forget(bench);
  await then(bench);
  const parts = await write(bench, "word ".repeat(50));
  expect(parts).toMatchObject(Array(2).fill({ delivery: "delivered", pki: true, error: null }));
  const sent = bench.events.filter(({ type }) => type === "sent").map(({ packet }) => packet.id);
  expect(sent).toHaveLength(packets);
  expect((await bench.texts()).map(({ packetId }) => packetId)).toEqual(sent.slice(-2));
  expect(peerOf(bench).user.publicKey).toEqual(bench.radios.ridge.publicKey);
});

test("fleet send follows a text that goes a second time", async () => {
  const bench = await apiOnMesh();
  forget(bench);
  const [opened, listener] = [{ client: clientOf(bench.agent) }, { onQueued() {}, onSettled() {}, onHeard() {} }];
  const parts = await bench.run(deliver(opened, { text: "hello", to: "ridge" }, listener));
  expect(parts).toMatchObject([{ delivery: "delivered" }]);
});

test("the contact is no favourite where those are declared without it", async () => {
  const bench = await apiOnMesh({ nodes: { gw: { favorites: [] } } });
  forget(bench);
  expect(await write(bench)).toMatchObject([{ delivery: "delivered" }]);
  expect(peerOf(bench).isFavorite).toBe(false);
});

test("a radio that has the key is not written to, and without a declared key the text fails", async () => {
  const bench = await apiOnMesh();
  const before = bench.gateway.stats.adminMessages;
  await write(bench);
  await bench.reload({ nodes: { ridge: { public_key: undefined } } });
  expect(bench.gateway.stats.adminMessages).toBe(before);
  forget(bench);
  expect(await write(bench)).toMatchObject([{ delivery: "failed", error: expect.stringContaining("addressee's key") }]);
});
