import { expect, test } from "bun:test";
import { create, toBinary } from "@bufbuild/protobuf";
import { PortNum, RoutingError, ToRadioSchema } from "../../../src/firmware/protobufs.ts";
import { systemClock } from "../../../src/support/clock.ts";
import { agentOnMesh, eventually } from "../../helpers/agent.ts";
import { adminPacket, clientOnPort, packetOf, textPacket } from "../../helpers/seat.ts";

const PSK = Buffer.from("a channel key of 32 bytes length");
const SECRETS = [PSK, "the wifi password", "the broker password", "a field of later firmware"];

async function start(bridge) {
  const configure = ({ channels, config, modules }) => {
    channels[0].settings.psk = PSK;
    Object.assign(config.network, {
      wifiPsk: SECRETS[1],
      $unknown: [{ no: 99, wireType: 2, data: Buffer.from(`\x19${SECRETS[3]}`) }],
    });
    modules.mqtt.password = SECRETS[2];
  };
  const bench = await agentOnMesh({
    clock: systemClock,
    gateway: { configure },
    services: ["bridge"],
    agent: { bridge: { port: 0, ...bridge } },
  });
  const secrets = [...SECRETS, Buffer.from(bench.gateway.device.ram.config.security.privateKey)];
  return {
    ...bench,
    port: bench.agent.offers.bridge.port,
    shownTo: (client) => secrets.filter((secret) => client.bytes().includes(secret)),
  };
}

async function readSecrets(client, self) {
  const getters = [
    { case: "getChannelRequest", value: 1 },
    { case: "getConfigRequest", value: 3 },
    { case: "getConfigRequest", value: 7 },
    { case: "getModuleConfigRequest", value: 0 },
  ];
  for (const getter of getters) client.send(adminPacket(self, getter));
  await eventually(() => client.admin().length === getters.length);
}

test("by default no handshake, getter, log line or MQTT message gives a secret", async () => {
  const { gateway, port, shownTo } = await start();
  const client = await clientOnPort(port);
  gateway.port.send({ case: "logRecord", value: { message: SECRETS[1] } });
  gateway.port.send({ case: "mqttClientProxyMessage", value: { topic: SECRETS[2] } });
  await readSecrets(client, gateway.nodeNumber);
  expect(shownTo(client)).toEqual([]);
  expect(client.of("channel")[0].settings.psk).toEqual(new Uint8Array(32));
  expect(client.config("bluetooth").fixedPin).toBe(0);
  expect(client.config("security").publicKey).toEqual(gateway.publicKey);
  expect(client.admin().map(({ sessionPasskey }) => sessionPasskey.length)).toEqual([0, 0, 0, 0]);
});

test("with admin a client sees all, also what is newer than our protobufs, and its write shows to the next", async () => {
  const { gateway, port, shownTo } = await start({ admin: true });
  const [writer, reader] = [await clientOnPort(port), await clientOnPort(port)];
  expect(shownTo(writer)).toHaveLength(5);
  const lora = { ...writer.config("lora"), hopLimit: 6 };
  writer.send(
    adminPacket(
      gateway.nodeNumber,
      { case: "setConfig", value: { payloadVariant: { case: "lora", value: lora } } },
      { id: 5 },
    ),
  );
  await eventually(() => writer.answers().length > 0);
  await reader.shakeHands();
  expect([writer.answers(), reader.answers(), reader.config("lora").hopLimit]).toEqual([
    [[5, RoutingError.NONE]],
    [],
    6,
  ]);
});

test("by default everything that could change a radio is refused, and a text goes out", async () => {
  const { gateway, radios, port, events, logs } = await start();
  const self = gateway.nodeNumber;
  const client = await clientOnPort(port);
  const refused = [
    adminPacket(self, { case: "setOwner", value: { longName: "Mine" } }),
    adminPacket(self, { case: "rebootSeconds", value: 0 }),
    adminPacket(self, { case: "beginEditSettings", value: true }),
    adminPacket(self, { case: "setTimeOnly", value: 1 }),
    adminPacket(radios.ridge.nodeNumber, { case: "getConfigRequest", value: 7 }),
    packetOf(PortNum.ADMIN_APP, Uint8Array.of(0xc0, 0x0c, 1), { to: self }),
    packetOf(PortNum.REMOTE_HARDWARE_APP, Uint8Array.of(8, 1), { to: self }),
    packetOf(PortNum.SIMULATOR_APP, Uint8Array.of(8, 6)),
    packetOf(65_536 + PortNum.ADMIN_APP, Uint8Array.of()),
    { to: self, payloadVariant: { case: "encrypted", value: Uint8Array.of(1, 2, 3) } },
  ];
  for (const [index, packet] of refused.entries()) client.send({ ...packet, id: index + 1 });
  client.send(textPacket("hello"));
  await eventually(() => events.some(({ type }) => type === "sent") && client.answers().length === refused.length);
  expect(client.answers()).toEqual(refused.map((_, index) => [index + 1, RoutingError.NOT_AUTHORIZED]));
  expect(client.of("clientNotification")).toHaveLength(refused.length - 1);
  expect([gateway.stats.adminMessages, events.filter(({ type }) => type === "sent").length]).toEqual([0, 1]);
  expect(logs.filter((line) => line.includes("Refused a write"))).toHaveLength(1);
});

test("a packet that would outgrow its frame is refused, so that no frame in its payload reaches the radio", async () => {
  const { port, events } = await start();
  const client = await clientOnPort(port);
  const sizeOf = (value) =>
    toBinary(ToRadioSchema, create(ToRadioSchema, { payloadVariant: { case: "packet", value } })).length;
  // It has no id, which the hub adds.
  const full = textPacket("x".repeat(400 + 512 - sizeOf(textPacket("x".repeat(400)))));
  client.send(full);
  await eventually(() => client.answers().length > 0);
  expect([sizeOf(full), client.answers(), events.at(-1).type]).toEqual([512, [[0, RoutingError.TOO_LARGE]], "link"]);
});

test("a reload that takes admin away disconnects the clients, and any other leaves them", async () => {
  const { port, reload, agent } = await start({ admin: true });
  const client = await clientOnPort(port);
  await reload({ agent: { bridge: { port: 0, admin: true }, log: { level: "warn" } } });
  expect(agent.offers.bridge.clients()).toMatchObject([{ address: "127.0.0.1", port: client.socket.localPort }]);
  await reload({ agent: { bridge: { port: 0 } } });
  await eventually(() => client.socket.destroyed);
  await reload({});
  expect(agent.offers.bridge).toBeUndefined();
});

test("the allow list and the limit on clients turn others away", async () => {
  const closed = await start({ allow: ["192.0.2.0/24", "2001:db8::/32"] });
  const stranger = await clientOnPort(closed.port, { nonce: null });
  await eventually(() => stranger.socket.destroyed);
  expect(closed.logs.join("")).toContain("not on the allow list");

  const { port } = await start({ allow: ["127.0.0.0/8"], max_clients: 1 });
  const [first, second] = [await clientOnPort(port), await clientOnPort(port, { nonce: null })];
  await eventually(() => second.socket.destroyed);
  await first.shakeHands();
});
