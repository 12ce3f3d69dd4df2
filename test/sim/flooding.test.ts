import { describe, expect, test } from "bun:test";
import { airtimeMs, packetBytes } from "../../src/firmware/airtime.ts";
import { PortNum, Preset, RebroadcastMode, Region, Role } from "../../src/firmware/protobufs.ts";
import { say } from "../../src/sim/say.ts";
import { VirtualMesh } from "../../src/sim/virtual-mesh.ts";
import { VirtualRadio } from "../../src/sim/virtual-radio.ts";
import { VirtualClock } from "../../src/support/virtual-clock.ts";
import { listen, MINUTE, row, withChannel } from "./listener.ts";

const set = (section, values) => ({ configure: ({ config }) => Object.assign(config[section], values) });
const mode = (name) => set("device", { rebroadcastMode: RebroadcastMode[name] });
const onOtherKey = ({ configure } = {}) => ({
  configure(settings) {
    withChannel(0, { psk: new Uint8Array(16).fill(7) })(settings);
    configure?.(settings);
  },
});

/** Which radios' clients are given a text that the first one says. */
async function reach({ clock, radios }, options) {
  const clients = radios.slice(1).map((radio) => listen(radio));
  say(radios[0], "hello", options);
  await clock.advance(MINUTE);
  return clients.map((client) => client.texts().length);
}

function cluster(count, setup, options) {
  const clock = new VirtualClock();
  const mesh = new VirtualMesh({ clock, chatter: "none", ...options });
  return { clock, mesh, radios: Array.from({ length: count }, () => mesh.add(setup)) };
}

describe("flooding", () => {
  test.each([
    [0, [1, 0, 0, 0, 0]],
    [1, [1, 1, 0, 0, 0]],
    [3, [1, 1, 1, 1, 0]],
  ])("hop limit %d", async (hopLimit, heard) => {
    const world = row(Array(6).fill({}));
    expect(await reach(world, { hopLimit })).toEqual(heard);
    const each = airtimeMs(world.radios[0].tuner.tuning.modem, packetBytes("hello".length));
    expect(world.mesh.traffic).toMatchObject({
      packets: hopLimit + 1,
      relayed: hopLimit,
      airtimeMs: each * (hopLimit + 1),
    });
  });

  test.each([
    ["CLIENT", 2],
    ["ROUTER", 8],
    ["ROUTER_LATE", 8],
    ["CLIENT_MUTE", 1],
  ])("among eight %s radios in range, each gets a text once, in %d transmissions", async (role, packets) => {
    const world = cluster(8, { role: Role[role] });
    expect(await reach(world)).toEqual(Array(7).fill(1));
    expect(world.mesh.traffic.packets).toBe(packets);
  });

  test("a router relays before a client that heard the packet as well", async () => {
    const world = cluster(5);
    const router = world.mesh.add({ role: Role.ROUTER });
    await reach(world);
    expect([router.traffic.relayed, world.mesh.traffic.relayed]).toEqual([1, 1]);
  });

  test("a hop between routers that are favourites is free", async () => {
    const world = row([{}, { role: Role.ROUTER }, { role: Role.ROUTER }, {}, {}]);
    world.radios[2].write({ case: "setFavoriteNode", value: world.radios[1].nodeNumber });
    expect(await reach(world, { hopLimit: 2 })).toEqual([1, 1, 1, 1]);
  });

  test.each([
    ["on another key, under ALL", onOtherKey(), [0, 1]],
    ["on another key, under CORE_PORTNUMS_ONLY", onOtherKey(mode("CORE_PORTNUMS_ONLY")), [0, 1]],
    ["on another key, under LOCAL_ONLY", onOtherKey(mode("LOCAL_ONLY")), [0, 0]],
    ["on another key, under KNOWN_ONLY", onOtherKey(mode("KNOWN_ONLY")), [0, 0]],
    ["under LOCAL_ONLY", mode("LOCAL_ONLY"), [1, 1]],
    ["under KNOWN_ONLY", mode("KNOWN_ONLY"), [1, 1]],
    ["under NONE", mode("NONE"), [1, 0]],
    ["that is CLIENT_MUTE", { role: Role.CLIENT_MUTE }, [1, 0]],
    ["with its transmitter off", set("lora", { txEnabled: false }), [1, 0]],
    ["with no region", { region: Region.UNSET }, [1, 0]],
    ["with the sender in ignore_incoming", set("lora", { ignoreIncoming: [0x11223301] }), [0, 0]],
    ["on another preset", { preset: Preset.MEDIUM_FAST }, [0, 0]],
    ["in another region", { region: Region.ANZ }, [0, 0]],
    ["on another slot", set("lora", { channelNum: 3 }), [0, 0]],
    ["on the same slot by number", set("lora", { channelNum: 20 }), [1, 1]],
    ["with another coding rate", set("lora", { codingRate: 8 }), [1, 1]],
    ["with a corrected crystal", set("lora", { frequencyOffset: 0.004 }), [1, 1]],
    ["a whole slot off", set("lora", { frequencyOffset: 0.25 }), [0, 0]],
  ])("a relay %s", async (_, setup, heard) => {
    expect(await reach(row([{}, setup, {}]))).toEqual(heard);
  });

  test("KNOWN_ONLY drops a stranger's text, and an ignored node's is dropped too", async () => {
    expect(await reach(row([{}, mode("KNOWN_ONLY"), {}], { strangers: true }))).toEqual([0, 0]);
    const world = row([{}, {}, {}]);
    world.radios[1].write({ case: "setIgnoredNode", value: world.radios[0].nodeNumber });
    expect(await reach(world)).toEqual([0, 0]);
  });

  test("CORE_PORTNUMS_ONLY drops another port that it can read", async () => {
    const { clock, radios } = row([{}, mode("CORE_PORTNUMS_ONLY"), {}]);
    listen(radios[0]).send(undefined, { portnum: PortNum.RANGE_TEST_APP, payload: Buffer.from("seq 1") });
    await clock.advance(MINUTE);
    expect(radios[1].traffic).toMatchObject({ received: 1, relayed: 0 });
  });
});

describe("links", () => {
  test.each([
    ["LONG_FAST", 1],
    ["SHORT_FAST", 0],
  ])("one of -12 dB on %s", async (preset, heard) => {
    expect(await reach(cluster(2, { preset: Preset[preset] }, { snr: -12 }))).toEqual([heard]);
  });

  test("they can be cut, made one-way and restored while the mesh runs", async () => {
    const world = cluster(2);
    const [a, b] = world.radios;
    world.mesh.unlink(a);
    expect(await reach(world)).toEqual([0]);
    world.mesh.link(b, a, { oneWay: true });
    expect(await reach(world)).toEqual([0]);
    world.mesh.link(a, b);
    expect(await reach(world)).toEqual([1]);
  });

  test("loss is near its figure, and a run follows from its seed", async () => {
    const run = async (seed) => {
      const { clock, mesh, radios } = cluster(6, {}, { seed });
      mesh.setLoss(0.3);
      const log = [];
      mesh.watch((sender, { content }) => log.push([clock.now(), sender.nodeNumber, content.id]));
      for (let count = 0; count < 200; count++) {
        say(radios[0], "hello");
        await clock.advance(MINUTE);
      }
      return { log, share: mesh.traffic.lost / (mesh.traffic.lost + mesh.traffic.received) };
    };
    const first = await run(1);
    expect(first.share).toBeCloseTo(0.3, 1);
    expect(await run(1)).toEqual(first);
    expect((await run(2)).log).not.toEqual(first.log);
  });

  test.each([
    [false, 2],
    [true, 0],
  ])("with collisions %p, a radio between two that cannot hear each other gets %d texts", async (collisions, count) => {
    const { clock, radios } = row([{}, {}, {}], { collisions });
    const client = listen(radios[1]);
    for (const radio of [radios[0], radios[2]]) say(radio, "hello");
    await clock.advance(MINUTE);
    expect(client.texts().length).toBe(count);
  });

  test("what cannot be meant is refused", () => {
    const { clock, mesh, radios } = cluster(2);
    expect(() => mesh.link(radios[0], radios[1], { loss: 10 })).toThrow("from 0 to 1");
    expect(() => mesh.link(radios[0], new VirtualRadio({ clock }))).toThrow("not in this mesh");
    expect(() => mesh.join(radios[0])).toThrow("in a mesh already");
    expect(() => mesh.join(new VirtualRadio({ clock: new VirtualClock() }))).toThrow("another clock");
  });
});

describe("duty cycle", () => {
  async function exhaust(setup) {
    const { clock, radios } = row([setup]);
    const client = listen(radios[0]);
    for (let count = 0; count < 200; count++) {
      say(radios[0], "x".repeat(200));
      await clock.advance(3000);
    }
    return { clock, client, radio: radios[0] };
  }

  test("EU_868 stops a radio after six minutes of airtime, for as long as it says", async () => {
    const { clock, client, radio } = await exhaust({ region: Region.EU_868 });
    expect(radio.traffic.airtimeMs).toBeWithin(6 * MINUTE, 6 * MINUTE + 2000);
    const id = client.text(undefined, "one more");
    expect(client.verdicts(id)).toEqual(["own DUTY_CYCLE_LIMIT"]);
    const { replyId, message } = client.all("clientNotification").at(-1);
    expect([replyId, message]).toEqual([id, expect.stringContaining("in 50 mins")]);
    await clock.advance(50 * MINUTE);
    expect(client.verdicts(client.text(undefined, "again"))).toEqual([]);
  });

  test.each([
    ["in the US", {}],
    ["with override_duty_cycle", { region: Region.EU_868, ...set("lora", { overrideDutyCycle: true }) }],
  ])("there is none %s", async (_, setup) => {
    expect((await exhaust(setup)).radio.traffic).toMatchObject({ packets: 200, dutyCycleDrops: 0 });
  });
});
