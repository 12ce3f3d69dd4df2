import { expect, test } from "bun:test";
import { create, toBinary } from "@bufbuild/protobuf";
import { PortNum, Preset, Region, RoutingError, RoutingSchema } from "../../../src/firmware/protobufs.ts";
import { apiOnMesh } from "../../helpers/api.ts";
import { packetOf, payloads } from "../../helpers/mesh-packets.ts";

const send = (bench, text, rest) => bench.agent.offers.outbox.send({ text, origin: "test", ...rest });
const sentTexts = ({ events }) =>
  events
    .filter(({ type }) => type === "sent")
    .map(({ at, packet }) => ({ at, text: Buffer.from(packet.payloadVariant.value.payload).toString() }));
const gapsOf = (sent) => sent.slice(1).map(({ at }, index) => at - sent[index].at);
const verdict = (from, { packetId: requestId }, value) => {
  const payload = toBinary(RoutingSchema, create(RoutingSchema, { variant: { case: "errorReason", value } }));
  return packetOf(from, { portnum: PortNum.ROUTING_APP, requestId, payload });
};

test("a long text leaves in order, 2.5 s apart, and each part is heard relayed", async () => {
  const bench = await apiOnMesh();
  const words = Array.from({ length: 90 }, (_, index) => `wörd${index}`).join(" ");
  const { parts, settled } = send(bench, words);
  expect(parts.map(({ delivery }) => delivery)).toEqual(["queued", "queued", "queued", "queued"]);
  expect((await bench.run(settled)).map(({ delivery }) => delivery)).toEqual(Array(4).fill("relayed"));
  expect(
    sentTexts(bench)
      .map(({ text }) => text)
      .join(" "),
  ).toBe(words);
  expect(Math.min(...gapsOf(sentTexts(bench)))).toBeGreaterThanOrEqual(2500);
  expect(await bench.texts()).toMatchObject(
    Array(4).fill({ direction: "out", delivery: "relayed", settled: true, origin: "test" }),
  );
});

test("a direct text goes through every state, over a relay", async () => {
  const bench = await apiOnMesh({ peers: { relay: {}, far: {} } });
  bench.mesh.chain(Object.values(bench.radios));
  const states = [];
  bench.agent.offers.history.on("delivery", ({ delivery, settled }) => states.push([delivery, settled]));
  const [message] = await bench.run(send(bench, "hello", { to: bench.radios.far.nodeNumber }).settled);
  expect(states).toEqual([
    ["sent", false],
    ["relayed", false],
    ["delivered", true],
  ]);
  expect(message).toMatchObject({ pki: true, conversation: "!11223303", toLong: "far" });
});

test("what cannot arrive fails with the reason, and what is only relayed says no more than that", async () => {
  const bench = await apiOnMesh({ peers: { relay: {}, far: {} } });
  const outcome = async (rest) => (await bench.run(send(bench, "hello", rest).settled))[0];
  expect(await outcome({ to: 0x12345678 })).toMatchObject({
    delivery: "failed",
    error: expect.stringContaining("addressee's key"),
  });
  bench.radios.far.powerOff();
  expect(await outcome({ to: bench.radios.far.nodeNumber })).toMatchObject({
    delivery: "relayed",
    settled: true,
    error: null,
  });
  bench.radios.relay.powerOff();
  expect(await outcome({})).toMatchObject({ delivery: "failed", error: expect.stringContaining("MAX_RETRANSMIT") });
  expect(await outcome({ wantAck: false })).toMatchObject({ delivery: "sent", settled: true });
  const { counters, events } = await bench.get("/api/stats");
  expect(counters).toMatchObject({ send_total: 4, send_ok: 2, send_error: 2 });
  expect(events.filter(({ event }) => event === "send_error")).toHaveLength(2);
});

test("a late acknowledgement improves a failure, and a bystander's verdict counts for nothing", async () => {
  const bench = await apiOnMesh();
  const to = bench.radios.ridge.nodeNumber;
  bench.radios.ridge.powerOff();
  const sending = send(bench, "hello", { to });
  const [message] = await bench.run(sending.sent);
  await bench.hear(verdict(0x666, message, RoutingError.NO_CHANNEL));
  expect((await bench.texts())[0].delivery).toBe("sent");
  expect((await bench.run(sending.settled))[0].delivery).toBe("failed");
  await bench.hear(verdict(0x666, message, RoutingError.NONE));
  expect((await bench.texts())[0].delivery).toBe("failed");
  await bench.hear(verdict(to, message, RoutingError.NONE), verdict(to, message, RoutingError.NO_CHANNEL));
  expect((await bench.texts())[0]).toMatchObject({ delivery: "delivered", error: null });
});

test("a text to the gateway itself is stored once", async () => {
  const bench = await apiOnMesh();
  await bench.run(send(bench, "note", { to: bench.gateway.nodeNumber }).settled);
  expect(await bench.texts()).toMatchObject([{ delivery: "delivered" }]);
});

test("a text waits out a reboot, and fails when the radio stays away", async () => {
  const bench = await apiOnMesh();
  bench.gateway.powerCycle();
  expect((await bench.run(send(bench, "after the reboot").settled))[0].delivery).toBe("relayed");
  bench.gateway.powerOff();
  expect((await bench.run(send(bench, "never").settled))[0]).toMatchObject({
    delivery: "failed",
    error: "The radio is not connected.",
  });
  expect(() => send(bench, "refused at once")).toThrow(expect.objectContaining({ code: "unreachable" }));
});

test("on a slow preset, the gap is a text's airtime", async () => {
  const slow = { preset: Preset.LONG_SLOW };
  const bench = await apiOnMesh({ gateway: slow, peers: { ridge: slow } });
  await bench.run(send(bench, "x".repeat(600)).sent);
  expect(Math.min(...gapsOf(sentTexts(bench)))).toBeGreaterThan(10_000);
});

test("automatic texts wait for a quiet channel, and people's go past them", async () => {
  const bench = await apiOnMesh();
  const figures = (channelUtilization) =>
    bench.hear(packetOf(bench.gateway.nodeNumber, payloads.gauges({ channelUtilization })));
  await figures(40);
  const automatic = send(bench, "beep", { automatic: true });
  await bench.run(send(bench, "help").sent);
  await bench.clock.advance(60_000);
  expect([bench.agent.offers.outbox.holding, sentTexts(bench).length]).toEqual(["busy", 1]);
  await figures(10);
  await bench.run(automatic.sent);
  expect(sentTexts(bench).map(({ text }) => text)).toEqual(["help", "beep"]);
});

test("a delay holds back its own conversation only", async () => {
  const bench = await apiOnMesh();
  const to = bench.radios.ridge.nodeNumber;
  const all = [send(bench, "1", { to, delayMs: 9000 }), send(bench, "2", { to }), send(bench, "other")];
  await bench.run(Promise.all(all.map(({ sent }) => sent)));
  expect(sentTexts(bench).map(({ text }) => text)).toEqual(["other", "1", "2"]);
});

test("a flood of automatic texts stays within half the duty cycle and half the queue, and goes stale", async () => {
  const europe = { region: Region.EU_868 };
  const bench = await apiOnMesh({ gateway: europe, peers: { ridge: europe } });
  const { outbox } = bench.agent.offers;
  for (let minute = 0; minute < 12; minute++) {
    while (outbox.waiting < 50) send(bench, "x".repeat(200), { automatic: true });
    expect(() => send(bench, "one more", { automatic: true })).toThrow(expect.objectContaining({ code: "refused" }));
    await bench.clock.advance(60_000);
  }
  expect(outbox.holding).toBe("duty-cycle");
  expect(bench.gateway.traffic.airtimeMs).toBeWithin(150_000, 0.05 * 3_600_000 + 1);
  expect((await bench.run(send(bench, "a person").settled))[0].delivery).toBe("relayed");
  await bench.until(() => outbox.waiting === 0);
  expect((await bench.texts()).at(-2)).toMatchObject({ delivery: "failed", error: "The air was never free for it." });
  expect(bench.gateway.traffic.dutyCycleDrops).toBe(0);
});

test("a text is queued whole or not at all", async () => {
  const bench = await apiOnMesh({ agent: { outbox: { max_queue: 3, max_bytes: 20 } } });
  expect(() => send(bench, "x".repeat(61))).toThrow("The outbox is full");
  expect(() => send(bench, "x".repeat(201))).toThrow("too long");
  expect(() => send(bench, "hello", { channel: 3 })).toThrow("no channel in slot 3");
  expect(() => send(bench, "👍", { reaction: true })).toThrow("replyId");
  expect(await bench.texts()).toEqual([]);
  expect(send(bench, "x".repeat(500), { maxParts: 2 }).parts).toHaveLength(2);
});

test("another client's text is recorded and followed, and ours keeps its distance", async () => {
  const bench = await apiOnMesh();
  const seat = bench.agent.hub.attach({ name: "phone", isDirect: false, deliver() {}, dropped() {} });
  const value = packetOf(0, payloads.text("from a phone"), {
    to: bench.radios.ridge.nodeNumber,
    wantAck: true,
    rxSnr: 0,
    rxRssi: 0,
  });
  await bench.run(seat.take({ case: "packet", value }));
  await bench.run(send(bench, "ours").settled);
  expect((await bench.texts())[0]).toMatchObject({ text: "from a phone", origin: "bridge", delivery: "delivered" });
  expect(gapsOf(sentTexts(bench))[0]).toBeGreaterThanOrEqual(2500);
});

test("a stop settles what waits, and nothing is sent at the next start", async () => {
  const bench = await apiOnMesh();
  const { settled } = send(bench, "too late", { delayMs: 3_600_000 });
  await bench.restart();
  await bench.clock.advance(30_000);
  expect([...(await settled), ...(await bench.texts())]).toMatchObject(
    Array(2).fill({ delivery: "failed", settled: true }),
  );
  expect(sentTexts(bench)).toEqual([]);
});
