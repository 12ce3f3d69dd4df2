import { describe, expect, test } from "bun:test";
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { BROADCAST } from "../../src/firmware/node-id.ts";
import { PortNum, PositionSchema, RouteDiscoverySchema, TelemetrySchema } from "../../src/firmware/protobufs.ts";
import { say, sayNodeInfo, sayPosition, sayTelemetry } from "../../src/sim/say.ts";
import { listen, MINUTE, row, START_MS, withChannel } from "./listener.ts";

const peerIn = (radio, other) => radio.device.ram.peers.find(({ num }) => num === other.nodeNumber);
const OPS = { configure: withChannel(1, { name: "Ops", psk: new Uint8Array(32).fill(3) }) };

describe("texts", () => {
  test("a reaction arrives with its signal, hops and time, even for a client that comes later", async () => {
    const { clock, mesh, radios } = row([
      OPS,
      {},
      { configure: withChannel(4, { name: "Ops", psk: new Uint8Array(32).fill(3) }) },
    ]);
    mesh.link(radios[1], radios[2], { snr: -3.5 });
    const id = say(radios[0], "👍", { channel: 1, replyId: 77, emoji: true });
    await clock.advance(10 * MINUTE);
    const [packet, ...more] = listen(radios[2]).packets(PortNum.TEXT_MESSAGE_APP);
    expect(more).toEqual([]);
    expect(packet).toMatchObject({
      id,
      to: BROADCAST,
      channel: 4,
      hopStart: 3,
      hopLimit: 2,
      rxSnr: -3.5,
      rxRssi: -108,
    });
    expect(packet.data).toMatchObject({ replyId: 77, emoji: 1 });
    expect(packet.rxTime - START_MS / 1000).toBeWithin(0, 10);
    expect(peerIn(radios[2], radios[0])).toMatchObject({ hopsAway: 1, snr: -3.5, lastHeard: packet.rxTime });
  });

  test("a direct message is read by its receiver alone, and acknowledged by relay and receiver", async () => {
    const { clock, radios } = row([{}, {}, {}]);
    const clients = radios.map((radio) => listen(radio));
    const id = clients[0].text(radios[2], "psst", { wantAck: true });
    await clock.advance(MINUTE);
    expect(clients.map((client) => client.texts())).toEqual([[], [], ["psst"]]);
    expect(clients[2].packets(PortNum.TEXT_MESSAGE_APP)[0]).toMatchObject({
      pkiEncrypted: true,
      publicKey: radios[0].publicKey,
    });
    expect(clients[0].verdicts(id)).toEqual(["own NONE", "NONE"]);
  });

  test.each([
    [2, "own NONE", 1],
    [1, "own MAX_RETRANSMIT", 3],
  ])("a broadcast that wants an acknowledgement, among %d radios, gets %s", async (count, verdict, packets) => {
    const { clock, radios } = row(Array(count).fill({}));
    const client = listen(radios[0]);
    const id = client.text(undefined, "anyone?", { wantAck: true });
    await clock.advance(MINUTE);
    expect([client.verdicts(id), radios[0].traffic.packets]).toEqual([[verdict], packets]);
  });

  test("a radio with its transmitter off says so in queueStatus", () => {
    const client = listen(
      row([{ configure: ({ config }) => Object.assign(config.lora, { txEnabled: false }) }]).radios[0],
    );
    const meshPacketId = client.text(undefined, "hello");
    expect(client.all("queueStatus")).toMatchObject([{ meshPacketId, res: 34 }]);
  });
});

describe("the node database", () => {
  test("fills with names and keys half a minute after boot, and then no timer is left", async () => {
    const { clock, radios } = row([{ name: "Base" }, {}, { name: "Ridge" }], { chatter: "boot", strangers: true });
    await clock.advance(29_000);
    expect(radios[0].device.ram.peers).toEqual([]);
    await clock.advance(MINUTE);
    expect(peerIn(radios[0], radios[2])).toMatchObject({
      hopsAway: 1,
      user: { longName: "Ridge", publicKey: radios[2].publicKey },
    });
    await expect(clock.run(new Promise(() => {}))).rejects.toThrow("stuck");
  });

  test("a stranger's text leads to an exchange of NodeInfo", async () => {
    const { clock, radios } = row([{ name: "Base" }, { name: "Hiker" }], { chatter: "boot", strangers: true });
    say(radios[1], "hello");
    await clock.advance(20_000);
    expect([peerIn(radios[0], radios[1]).user.longName, peerIn(radios[1], radios[0]).user.longName]).toEqual([
      "Hiker",
      "Base",
    ]);
  });

  test("a key that is held is not replaced by a new one from the air", async () => {
    const { clock, radios } = row([{}, {}]);
    const [base, hiker] = radios;
    const old = hiker.publicKey;
    hiker.write({
      case: "setConfig",
      value: {
        payloadVariant: {
          case: "security",
          value: { ...hiker.device.ram.config.security, privateKey: new Uint8Array(32).fill(8) },
        },
      },
    });
    sayNodeInfo(hiker);
    await clock.advance(MINUTE);
    expect(base.traffic.received).toBe(1);
    expect(hiker.publicKey).not.toEqual(old);
    expect(peerIn(base, hiker).user.publicKey).toEqual(old);
  });

  test("periodic chatter follows the configured intervals", async () => {
    const configure = (settings) => {
      settings.location = create(PositionSchema, { latitudeI: 465500000, longitudeI: 79800000 });
      settings.modules.telemetry.deviceUpdateInterval = 1800;
    };
    const { clock, mesh, radios } = row([{}, { configure }], { chatter: "periodic", strangers: true });
    const client = listen(radios[0]);
    await clock.advance(119.5 * MINUTE);
    const count = (radio, port) => client.packets(port).filter(({ from }) => from === radio.nodeNumber).length;
    const ports = [PortNum.NODEINFO_APP, PortNum.POSITION_APP, PortNum.TELEMETRY_APP];
    expect(ports.map((port) => count(radios[1], port))).toEqual([1, 2, 4]);
    expect(count(radios[0], PortNum.TELEMETRY_APP)).toBe(119);
    mesh.close();
    await expect(clock.run(new Promise(() => {}))).rejects.toThrow("stuck");
  });
});

describe("positions and telemetry", () => {
  test.each([
    [32, { latitudeI: 465_500_000, longitudeI: -79_800_000 }],
    [13, { latitudeI: 465_305_600, longitudeI: -79_953_920 }],
    [0, undefined],
  ])("a position with %d bits of precision", async (positionPrecision, seen) => {
    const { clock, radios } = row([{ configure: withChannel(0, { moduleSettings: { positionPrecision } }) }, {}]);
    sayPosition(radios[0], { lat: 46.55, lon: -7.98 });
    await clock.advance(MINUTE);
    expect(peerIn(radios[1], radios[0]).position).toEqual(seen && expect.objectContaining(seen));
  });

  test("battery and channel use reach the handshake and other radios", async () => {
    const { clock, radios } = row([{}, {}]);
    radios[0].battery = { level: 42, voltage: 3.5 };
    sayTelemetry(radios[0]);
    await clock.advance(30_000);
    expect(peerIn(radios[1], radios[0]).deviceMetrics).toMatchObject({ batteryLevel: 42, voltage: 3.5 });
    const own = listen(radios[0]).all("nodeInfo")[0].deviceMetrics;
    expect(own).toMatchObject({ batteryLevel: 42, uptimeSeconds: 30 });
    expect(own.airUtilTx).toBeCloseTo((100 * radios[0].traffic.airtimeMs) / (60 * MINUTE), 4);
    expect(own.channelUtilization).toBeCloseTo((200 * radios[0].traffic.airtimeMs) / MINUTE, 4);
  });

  test.each([
    ["deviceMetrics", 1, { batteryLevel: 101 }],
    ["environmentMetrics", 1, { temperature: -4 }],
    ["localStats", 0, { numTotalNodes: 2 }],
    ["powerMetrics", 1, undefined],
  ])("a request for %s", async (kind, index, figures) => {
    const { clock, radios } = row([{}, {}]);
    radios[1].environment = { temperature: -4 };
    const client = listen(radios[0]);
    const payload = toBinary(TelemetrySchema, create(TelemetrySchema, { variant: { case: kind, value: {} } }));
    const id = client.send(radios[index], { portnum: PortNum.TELEMETRY_APP, payload, wantResponse: true });
    await clock.advance(MINUTE);
    const answers = client
      .packets(PortNum.TELEMETRY_APP)
      .map(({ data }) => fromBinary(TelemetrySchema, data.payload).variant);
    expect(answers).toMatchObject(figures ? [{ case: kind, value: figures }] : []);
    expect(client.verdicts(id).includes("NO_RESPONSE")).toBe(!figures);
  });
});

test("a traceroute lists each relay and signal, with a gap for a relay on another key", async () => {
  const { clock, mesh, radios } = row([{}, {}, { configure: withChannel(0, { psk: Uint8Array.of(2) }) }, {}]);
  mesh.link(radios[0], radios[1], { snr: -2.25 });
  const client = listen(radios[0]);
  client.send(radios[3], { portnum: PortNum.TRACEROUTE_APP, wantResponse: true });
  await clock.advance(MINUTE);
  expect(fromBinary(RouteDiscoverySchema, client.packets(PortNum.TRACEROUTE_APP)[0].data.payload)).toMatchObject({
    route: [radios[1].nodeNumber, BROADCAST],
    snrTowards: [-9, -128, 24],
    routeBack: [BROADCAST, radios[1].nodeNumber],
    snrBack: [-128, 24, -9],
  });
});

test.each([
  ["serial", true, true],
  ["serial", false, false],
  ["network", true, false],
])("a %s client with debug_log_api_enabled %p gets log records: %p", async (via, debugLogApiEnabled, gets) => {
  const { clock, radios } = row([
    { configure: ({ config }) => Object.assign(config.security, { debugLogApiEnabled }) },
    {},
  ]);
  const client = listen(radios[0], via);
  say(radios[1], "hello");
  await clock.advance(MINUTE);
  const records = client.all("logRecord").map(({ message }) => message);
  expect(records).toEqual(gets ? [expect.stringContaining("TEXT_MESSAGE_APP from !11223302")] : []);
});

test("a board knows the time from set_time_only until its next boot", async () => {
  const { clock, radios } = row([{ knowsTime: false }]);
  const [radio] = radios;
  const setTime = (value) => listen(radio).admin(radio, { case: "setTimeOnly", value }, { waitMs: 1000 });
  await setTime(1000);
  expect(radio.router.time.seconds()).toBe(0);
  await setTime(1_800_000_000);
  await setTime(1_900_000_000);
  expect(radio.router.time.seconds()).toBe(1_800_000_001);
  radio.powerCycle();
  await clock.advance(1000);
  expect(radio.router.time.seconds()).toBe(0);
});
