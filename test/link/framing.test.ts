import { expect, test } from "bun:test";
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import * as fc from "fast-check";
import { FromRadioSchema, ToRadioSchema } from "../../src/firmware/protobufs.ts";
import { createDeframer, frame } from "../../src/link/framing.ts";
import { HEARTBEAT_MS, keepAlive } from "../../src/link/keep-alive.ts";
import { createLineReader } from "../../src/link/log-lines.ts";
import * as wire from "../../src/link/wire.ts";
import { VirtualClock } from "../../src/support/virtual-clock.ts";
import { fuzz } from "../helpers/fuzz.ts";

const fromRadio = (kind, value) =>
  toBinary(FromRadioSchema, create(FromRadioSchema, { id: 9, payloadVariant: { case: kind, value } }));
const done = (nonce) => fromRadio("configCompleteId", nonce);

test("frames and the text between them come apart, however the stream is cut", async () => {
  const parts = fc.array(fc.tuple(fc.string({ unit: "grapheme" }), fc.uint8Array({ maxLength: 480 })));
  const property = fc.property(parts, fc.integer({ min: 1, max: 600 }), (pairs, size) => {
    const sent = pairs.map(([, payload]) =>
      fromRadio("packet", { payloadVariant: { case: "encrypted", value: payload } }),
    );
    const bytes = Buffer.concat(pairs.flatMap(([text], index) => [Buffer.from(text), frame(sent[index])]));
    const [messages, noise] = [[], []];
    const take = createDeframer(messages.push.bind(messages), noise.push.bind(noise), wire.isProtobuf);
    for (let at = 0; at < bytes.length; at += size) take(bytes.subarray(at, at + size));
    expect(messages).toEqual(sent);
    expect(Buffer.concat(noise).toString()).toBe(pairs.map(([text]) => text).join(""));
  });
  await fc.assert(property, fuzz(100));
});

test.each([
  ["a length past the limit", [0x94, 0xc3, 0x02, 0x01]],
  ["half a header", [0x94, 0x94]],
  ["a false header that covers the next frame", [0x94, 0xc3, 0x00, 0x0a]],
  ["a frame that was cut short", [0x94, 0xc3, 0x01, 0x00, 0x12]],
])("no frame is lost behind %s", (_, noise) => {
  const messages = [];
  const take = createDeframer(messages.push.bind(messages), undefined, wire.isProtobuf);
  take(Buffer.concat([Buffer.from(noise), frame(done(1)), frame(done(2))]));
  take.flush();
  expect(messages).toEqual([done(1), done(2)]);
});

test("log lines lose their colours and controls, and have a limit", () => {
  const lines = [];
  const take = createLineReader((line) => lines.push(line));
  for (const byte of Buffer.from("\u001b[32mINFO\u001b[0m | Zoë\r\n\r\nbell\u0007\rgone\n")) take(Uint8Array.of(byte));
  take(Buffer.from("x".repeat(2100)));
  expect(lines).toEqual(["INFO | Zoë", "bell\\u0007\\u000dgone", "x".repeat(1024), "x".repeat(1024)]);
});

test("the messages that links make and read are those of the protobufs", () => {
  const read = (bytes) => fromBinary(ToRadioSchema, bytes).payloadVariant;
  expect([wire.HEARTBEAT, wire.GOODBYE, wire.WANT_CONFIG, wire.NOTHING].map(read)).toMatchObject([
    { case: "heartbeat", value: { nonce: 0 } },
    { case: "disconnect", value: true },
    { case: "wantConfigId", value: 69_420 },
    { case: undefined },
  ]);
  const frames = [fromRadio("myInfo", { myNodeNum: 0xfedcba98 }), done(5), Uint8Array.of(0x18, 0x7f)];
  expect(frames.map(wire.nodeNumberIn)).toEqual([0xfedcba98, undefined, undefined]);
  expect(frames.map(wire.endsHandshake)).toEqual([false, true, false]);
});

test("a quiet link gets heartbeats until it is closed, and a busy one none", async () => {
  const clock = new VirtualClock();
  const sent = [];
  const link = keepAlive({ send: async (message) => void sent.push(message), close: async () => undefined }, clock);
  await clock.advance(HEARTBEAT_MS - 1);
  await link.send(wire.NOTHING);
  await clock.advance(HEARTBEAT_MS - 1);
  expect(sent).toEqual([wire.NOTHING]);
  await clock.advance(HEARTBEAT_MS + 1);
  await link.close();
  await clock.advance(3 * HEARTBEAT_MS);
  expect(sent).toEqual([wire.NOTHING, wire.HEARTBEAT, wire.HEARTBEAT]);
});
