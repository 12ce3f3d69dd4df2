import { expect, test } from "bun:test";
import { NONCE_ONLY_PEERS, NONCE_WITHOUT_PEERS } from "../../../src/firmware/live.ts";
import { PortNum, RoutingError } from "../../../src/firmware/protobufs.ts";
import { connect } from "../../../src/radio/connect.ts";
import { handshakeFrames } from "../../../src/sim/handshake-frames.ts";
import { say, sayNodeInfo, sayPosition, sayTelemetry } from "../../../src/sim/say.ts";
import { agentOnMesh } from "../../helpers/agent.ts";
import { adminPacket, seatAt, textPacket } from "../../helpers/seat.ts";

const start = (options) => agentOnMesh({ services: [], ...options });
const hopLimit = ({ gateway }, value) => ({
  case: "setConfig",
  value: { payloadVariant: { case: "lora", value: { ...gateway.device.ram.config.lora, hopLimit: value } } },
});

test.each([7, 0, NONCE_WITHOUT_PEERS, NONCE_ONLY_PEERS])(
  "nonce %d is answered as the radio would, without it",
  async (nonce) => {
    const bench = await start({ peers: { a: {}, b: {} } });
    const client = await seatAt(bench);
    bench.gateway.hang();
    await client.shakeHands(nonce);
    expect(client.frames.map((frame) => frame.case)).toEqual(
      handshakeFrames(bench.gateway.device, nonce).map((frame) => frame.case),
    );
  },
);

test("a write by one client shows in another's very next handshake", async () => {
  const bench = await start();
  const [writer, reader] = [await seatAt(bench), await seatAt(bench)];
  writer.send(adminPacket(bench.gateway.nodeNumber, hopLimit(bench, 5), { wantResponse: false }));
  writer.leave();
  await reader.shakeHands();
  expect(reader.config("lora").hopLimit).toBe(5);
  expect(bench.agent.hub.live.settings.config.lora.hopLimit).toBe(5);
});

test("a direct link reads the radio itself, and ends with the radio's link", async () => {
  const bench = await start();
  bench.gateway.write(hopLimit(bench, 6));
  const { live, session } = await bench.run(connect(bench.agent.hub.dial, { clock: bench.clock, withPeers: true }));
  expect([live.settings.config.lora.hopLimit, live.settings.peers.length]).toEqual([6, 1]);
  bench.gateway.powerCycle();
  await session.ended;
});

test("answers go to the one who asked, even under the same id, and no burst is lost", async () => {
  const bench = await start();
  const clients = [];
  for (let index = 0; index < 8; index++) clients.push(await seatAt(bench));
  for (const [index, client] of clients.entries())
    client.send(adminPacket(bench.gateway.nodeNumber, { case: "getChannelRequest", value: index + 1 }, { id: 1 }));
  await bench.clock.advance(5000);
  for (const [index, client] of clients.entries()) {
    expect(client.admin().map(({ payloadVariant }) => payloadVariant.value.index)).toEqual([index]);
    expect(client.of("packet").map(({ payloadVariant }) => payloadVariant.value.requestId)).toEqual([1]);
    expect(client.of("queueStatus").filter(({ meshPacketId }) => meshPacketId === 1)).toHaveLength(1);
  }
  expect(bench.events.filter(({ type }) => type === "packet" || type === "sent")).toEqual([]);
});

test("texts sent at once all go out, once, and show up for the other clients", async () => {
  const bench = await start();
  const [a, b] = [await seatAt(bench, "a"), await seatAt(bench, "b")];
  const far = await bench.run(connect(bench.agent.context.dialer({ kind: "tcp" }, { name: "ridge" }), bench));
  const heard = [];
  far.session.listen(
    ({ value }) => value.payloadVariant?.value.portnum === PortNum.TEXT_MESSAGE_APP && heard.push(value.id),
  );
  a.send(textPacket("one", { id: 1 }));
  a.send(textPacket("one", { id: 1 }));
  b.send(textPacket("two", { id: 2 }));
  await bench.run(bench.agent.hub.send(textPacket("three", { id: 3 })));
  await bench.clock.advance(20_000);
  say(bench.radios.ridge, "all");
  await bench.clock.advance(20_000);
  expect(heard).toEqual([1, 2, 3]);
  expect([a.texts(), b.texts()]).toEqual([
    ["two", "three", "all"],
    ["one", "three", "all"],
  ]);
  const sent = bench.events.filter(({ type }) => type === "sent");
  expect(sent.map(({ by, packet }) => [by, packet.from])).toEqual(
    ["a", "b", "agent"].map((by) => [by, bench.gateway.nodeNumber]),
  );
});

test("a text waits out a restart, an admin write does not, and clients are told to shake hands again", async () => {
  const bench = await start();
  const client = await seatAt(bench);
  bench.gateway.powerCycle();
  await bench.clock.advance(10);
  client.send(adminPacket(bench.gateway.nodeNumber, hopLimit(bench, 5), { id: 1 }));
  client.send(textPacket("later", { id: 2 }));
  await bench.clock.advance(5000);
  expect(client.answers()).toEqual([[1, RoutingError.NO_INTERFACE]]);
  expect(client.of("rebooted")).toEqual([true]);
  expect(bench.events.filter(({ type }) => type === "sent")).toHaveLength(1);

  bench.gateway.powerOff();
  await bench.clock.advance(10);
  client.send(textPacket("never", { id: 3 }));
  await bench.clock.advance(31_000);
  expect(client.answers().at(-1)).toEqual([3, RoutingError.NO_INTERFACE]);
  await client.shakeHands();
});

test("a client that floods is refused past its own share, and delays another by one text", async () => {
  const bench = await start();
  const [flood, calm] = [await seatAt(bench), await seatAt(bench, "calm")];
  for (let id = 1; id <= 50; id++) flood.send(textPacket("spam", { id }));
  calm.send(textPacket("hello", { id: 99 }));
  await bench.clock.advance(5000);
  expect(flood.answers().filter(([, error]) => error === RoutingError.RATE_LIMIT_EXCEEDED)).toHaveLength(17);
  expect(flood.texts()).toEqual(["hello"]);
});

test("the node cache follows packets and writes, keeps the first key, and makes room", async () => {
  const bench = await start({ peers: { a: {}, b: {} }, agent: { bridge: { max_nodes: 2 } } });
  const { a, b } = bench.radios;
  const { hub } = bench.agent;
  sayPosition(a, { lat: 46.5, lon: 7.9 });
  sayTelemetry(a, { case: "deviceMetrics", value: { batteryLevel: 41 } });
  await bench.clock.advance(10_000);
  expect(hub.nodes.get(a.nodeNumber)).toMatchObject({ hopsAway: 0, snr: 6, deviceMetrics: { batteryLevel: 41 } });
  expect(hub.nodes.get(a.nodeNumber).position.latitudeI).toBeCloseTo(46.5e7, -7);

  Object.assign(a.device.ram.owner, { longName: "Impostor", publicKey: new Uint8Array(32).fill(9) });
  sayNodeInfo(a);
  await bench.run(hub.request({ case: "setFavoriteNode", value: b.nodeNumber }));
  await bench.clock.advance(10_000);
  expect(hub.nodes.get(a.nodeNumber).user.longName).toBe("a");

  sayTelemetry(a);
  await bench.clock.advance(10_000);
  const c = bench.mesh.add({ name: "c" });
  sayNodeInfo(c);
  await bench.clock.advance(10_000);
  const client = await seatAt(bench);
  expect(client.of("nodeInfo").map(({ user, isFavorite }) => [user.longName, isFavorite])).toEqual([
    ["gw", true],
    ["c", false],
    ["b", true],
  ]);
});
