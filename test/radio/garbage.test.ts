// A radio whose frames are damaged, or never end, gives an error with a code: never a hang, a crash or a false reading.
import { expect, test } from "bun:test";
import { create, toBinary } from "@bufbuild/protobuf";
import * as fc from "fast-check";
import { FromRadioSchema } from "../../src/firmware/protobufs.ts";
import { createDeframer, frame, MAX_MESSAGE_BYTES } from "../../src/link/framing.ts";
import { Inbox } from "../../src/link/inbox.ts";
import { isProtobuf } from "../../src/link/wire.ts";
import { connect } from "../../src/radio/connect.ts";
import { dialInMemory } from "../../src/sim/memory-link.ts";
import { VirtualRadio } from "../../src/sim/virtual-radio.ts";
import { VirtualClock } from "../../src/support/virtual-clock.ts";
import { benchOf } from "../helpers/bench.ts";
import { fuzz } from "../helpers/fuzz.ts";

const NODE = { connect: "tcp://a", owner: { short_name: "X" }, config: { power: { ls_secs: 5 } }, favorites: [] };
const encode = (kind, value) =>
  toBinary(FromRadioSchema, create(FromRadioSchema, { payloadVariant: { case: kind, value } }));

/** A virtual radio whose frames each pass through `spoil`, which gives those to deliver instead. */
function spoilt(clock, spoil) {
  const dial = dialInMemory(new VirtualRadio({ clock }));
  let count = 0;
  return async () => {
    const link = await dial();
    async function* received() {
      for await (const bytes of link.received) yield* spoil(bytes, count++);
    }
    return { ...link, received: received() };
  };
}

test("the deframer loses no byte, holds at most one frame, and finds its way back after any noise", async () => {
  const byte = fc.oneof(fc.constantFrom(0x94, 0xc3, 0, 1, 2), fc.nat(255));
  const last = encode("configCompleteId", 7);
  const property = fc.property(
    fc.array(byte, { maxLength: 2000, size: "max" }),
    fc.integer({ min: 1, max: 600 }),
    (noise, size) => {
      const bytes = Buffer.concat([Buffer.from(noise), Buffer.alloc(MAX_MESSAGE_BYTES + 4, 32), frame(last)]);
      const parts = [];
      let given = 0;
      const give = (part) => {
        parts.push(Buffer.from(part));
        given += part.length;
      };
      const take = createDeframer((message) => give(frame(message)), give, isProtobuf);
      for (let at = 0; at < bytes.length; at += size) {
        take(bytes.subarray(at, at + size));
        if (Math.min(at + size, bytes.length) - given >= MAX_MESSAGE_BYTES + 4) throw new Error("It holds too much.");
      }
      expect([Buffer.concat(parts), parts.at(-1)]).toEqual([bytes, frame(last)]);
    },
  );
  await fc.assert(property, fuzz(200));
});

test("whichever frames are lost or repeated, a handshake reads true or not at all", async () => {
  const read = (spoil) => {
    const clock = new VirtualClock();
    return clock.run(
      connect(spoilt(clock, spoil), { clock }).then(
        ({ live }) => live.settings,
        ({ code }) => code,
      ),
    );
  };
  const truth = await read((bytes) => [bytes]);
  const outcomes = new Set();
  const places = fc.array(fc.nat(120), { maxLength: 12 });
  const property = fc.asyncProperty(places, places, async (lost, repeated) => {
    const result = await read((bytes, at) =>
      lost.includes(at) ? [] : repeated.includes(at) ? [bytes, bytes] : [bytes],
    );
    outcomes.add(typeof result);
    expect(result).toEqual(typeof result === "string" ? "timeout" : truth);
  });
  await fc.assert(property, fuzz(100));
  expect(outcomes.size).toBe(2);
});

test("an apply ends with a report, whichever bytes of the radio's frames are changed", async () => {
  const damage = fc.array(fc.record({ frame: fc.nat(110), at: fc.nat(200), byte: fc.nat(255) }), {
    maxLength: 30,
    size: "max",
  });
  const statuses = new Set();
  const property = fc.asyncProperty(damage, async (blows) => {
    const clock = new VirtualClock();
    const dial = spoilt(clock, (bytes, count) => {
      const copy = Uint8Array.from(bytes);
      for (const { at, byte } of blows.filter(({ frame }) => frame === count)) copy[at % copy.length] = byte;
      return [copy];
    });
    const { nodes } = await benchOf(clock, {}, { dialer: () => dial }).apply({ nodes: { a: NODE } });
    statuses.add(nodes[0].status);
    expect(nodes[0].errors.join()).not.toMatch(/undefined|TypeError|RangeError|is not a|NaN/);
  });
  await fc.assert(property, fuzz(200));
  expect([...statuses]).toEqual(expect.arrayContaining(["applied", "failed"]));
});

test.each([
  ["nodes", (num) => encode("nodeInfo", { num })],
  ["log records", () => encode("logRecord", { message: "busy" })],
  ["the end of another handshake", () => encode("configCompleteId", 1)],
  ["no protobuf", () => Uint8Array.of(255, 255)],
])("a radio that sends %s for ever is given up", async (_, next) => {
  const clock = new VirtualClock();
  const inbox = new Inbox();
  const chatter = (count) => {
    inbox.push(next(count));
    if (!inbox.ended) clock.after(250, () => chatter(count + 1));
  };
  chatter(1);
  const dial = async () => ({ received: inbox, send: async () => undefined, close: async () => inbox.end() });
  expect(await clock.run(connect(dial, { clock }).catch(({ code }) => code))).toBe("timeout");
  expect(inbox.ended).toBe(true);
});
