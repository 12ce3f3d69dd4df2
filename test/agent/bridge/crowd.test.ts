import { expect, onTestFinished, test } from "bun:test";
import { once } from "node:events";
import { connect } from "node:net";
import { create, toBinary } from "@bufbuild/protobuf";
import * as fc from "fast-check";
import { seatGuest } from "../../../src/agent/bridge/guest.ts";
import { PortNum, ToRadioSchema } from "../../../src/firmware/protobufs.ts";
import { frame } from "../../../src/link/framing.ts";
import { systemClock } from "../../../src/support/clock.ts";
import { agentOnMesh, eventually } from "../../helpers/agent.ts";
import { connectCore } from "../../helpers/core-client.ts";
import { fuzz } from "../../helpers/fuzz.ts";
import { adminPacket, clientOnPort, packetOf, seatAt, textPacket } from "../../helpers/seat.ts";

const RUNS = 300;
const start = (options) =>
  agentOnMesh({ clock: systemClock, services: ["bridge"], agent: { bridge: { port: 0 } }, ...options });
const bytesOf = (kind, value) =>
  toBinary(ToRadioSchema, create(ToRadioSchema, { payloadVariant: { case: kind, value } }));

/** A client that counts what it is sent, without the cost of decoding it. */
async function counter(port) {
  const socket = connect({ host: "127.0.0.1", port }).on("error", () => undefined);
  onTestFinished(() => socket.destroy());
  await once(socket, "connect");
  const client = { socket, bytes: 0 };
  socket.on("data", (chunk) => (client.bytes += chunk.length)).write(frame(bytesOf("wantConfigId", 7)));
  return client;
}

test("of twenty clients, one that never reads and one that sends garbage are dropped, and the rest miss nothing", async () => {
  const { agent, gateway, radios, logs } = await start();
  const { port, clients } = agent.offers.bridge;
  const witness = await clientOnPort(port);
  const readers = await Promise.all(Array.from({ length: 17 }, () => counter(port)));
  const [deaf, noisy] = [await counter(port), await counter(port)];
  const haveAll = () => readers.every(({ bytes }) => bytes === witness.socket.bytesRead);
  await eventually(() => haveAll() && deaf.bytes > 0 && noisy.bytes > 0);
  deaf.socket.pause();
  noisy.socket.write(Buffer.from(Array.from({ length: 100_000 }, (_, index) => (index * index * 31) >> 3)));

  // The system's own buffers take some megabytes first.
  let sent = 0;
  while (clients().length > 18 && sent < 200_000) {
    for (const end = sent + 400; sent < end; sent++)
      gateway.port.send({
        case: "packet",
        value: textPacket(String(sent).padEnd(480), { from: radios.ridge.nodeNumber, id: sent + 1 }),
      });
    await eventually(() => witness.frames.at(-1).value.id === sent && haveAll());
  }
  expect(clients()).toHaveLength(18);
  expect(witness.texts().map(Number)).toEqual([...Array(sent).keys()]);
  expect(logs.join("")).toMatch(/It sends too much[\s\S]*It does not read/);
}, 120_000);

test("a browser's request is dropped before the frames in its body count", async () => {
  const { agent, events } = await start();
  const client = await clientOnPort(agent.offers.bridge.port, { nonce: null });
  client.socket.write(
    Buffer.concat([Buffer.from("POST / HTTP/1.1\r\n\r\n"), frame(bytesOf("packet", textPacket("from a page")))]),
  );
  await eventually(() => client.socket.destroyed);
  expect(events.filter(({ type }) => type === "sent")).toEqual([]);
});

test("the official JavaScript client shakes hands again by itself after a restart, and goes on", async () => {
  const { agent, gateway } = await start({ options: { retryMs: 20 } });
  const { port } = agent.offers.bridge;
  const [{ device, seen }, other] = [await connectCore(port), await clientOnPort(port)];
  gateway.write({
    case: "setConfig",
    value: { payloadVariant: { case: "lora", value: { ...seen.config.lora, hopLimit: 6 } } },
  });
  gateway.powerCycle();
  await eventually(() => seen.config.lora.hopLimit === 6);
  device.sendText("still here").catch(() => undefined);
  await eventually(() => other.texts().includes("still here"));
});

test("one that asks for no handshake loses its place", async () => {
  const bench = await agentOnMesh({ services: [] });
  const reasons = [];
  seatGuest(bench.agent, false, { name: "idle", write() {}, close: (why) => reasons.push(why) });
  await bench.clock.advance(31_000);
  expect(reasons).toEqual(["It asked for no handshake."]);
});

test("no input changes the radio, draws out a key, or disturbs another client", async () => {
  const bench = await agentOnMesh({ services: [] });
  const { gateway, agent, clock } = bench;
  const [self, key] = [gateway.nodeNumber, Buffer.from(gateway.device.ram.config.security.privateKey)];
  const bystander = await seatAt(bench);
  const bytes = fc.uint8Array({ maxLength: 240 });
  const port = fc.oneof(fc.constantFrom(...Object.values(PortNum).filter(Number.isInteger)), fc.integer());
  const request = fc.constantFrom(
    { case: "getConfigRequest", value: 7 },
    { case: "getOwnerRequest", value: true },
    { case: "setOwner", value: { longName: "Mine" } },
    { case: "factoryResetDevice", value: 1 },
  );
  const header = fc.record({
    to: fc.constantFrom(self, self, self, 0, 0xffffffff),
    id: fc.nat(5),
    wantAck: fc.boolean(),
    channel: fc.nat(300),
  });
  const valid = fc.oneof(
    fc.tuple(request, header).map(([admin, rest]) => bytesOf("packet", adminPacket(self, admin, rest))),
    fc.tuple(port, bytes, header).map((parts) => bytesOf("packet", packetOf(...parts))),
    fc.nat().map((nonce) => bytesOf("wantConfigId", nonce)),
    fc.nat(3).map((nonce) => bytesOf("heartbeat", { nonce })),
  );
  const flipped = fc
    .tuple(valid, fc.nat(), fc.nat(255))
    .map(([message, at, byte]) => message.with(at % message.length, byte));
  // Protobuf merges two messages that are laid end to end.
  const merged = fc.tuple(valid, valid).map((pair) => Buffer.concat(pair).subarray(0, 512));
  const piece = fc.oneof(
    fc.oneof(valid, flipped, merged, bytes).map(frame),
    { arbitrary: valid.map(frame), weight: 3 },
    bytes,
  );

  let shown = 0;
  const property = fc.asyncProperty(
    fc.array(piece, { maxLength: 12 }),
    fc.integer({ min: 1, max: 600 }),
    async (pieces, size) => {
      const written = [];
      const guest = seatGuest(agent, false, { name: "fuzz", write: (message) => written.push(message), close() {} });
      const stream = Buffer.concat([frame(bytesOf("wantConfigId", 1)), ...pieces]);
      for (let at = 0; at < stream.length; at += size) guest.feed(stream.subarray(at, at + size));
      await clock.advance(5000);
      guest.leave();
      shown += written.length;
      expect([Buffer.concat(written).includes(key), gateway.stats.writes, bystander.admin().length]).toEqual([
        false,
        0,
        0,
      ]);
    },
  );
  await fc.assert(property, fuzz(RUNS));
  await bystander.shakeHands();
  expect([shown > RUNS * 30, gateway.stats.adminMessages > RUNS / 10, agent.hub.link.drops]).toEqual([true, true, 0]);
}, 3_600_000);
