import { expect, test } from "bun:test";
import { fromBinary } from "@bufbuild/protobuf";
import { PortNum, ServiceEnvelopeSchema } from "../../src/firmware/protobufs.ts";
import { say } from "../../src/sim/say.ts";
import { listen, MINUTE, row } from "./listener.ts";

/** Two valleys out of each other's range, each with a gateway and one more radio. */
function valleys({ mqtt, channel, lora } = {}) {
  const plain = ({ config }) => Object.assign(config.lora, { configOkToMqtt: true, ...lora });
  const gateway = (settings) => {
    Object.assign(settings.modules.mqtt, { enabled: true, proxyToClientEnabled: true, root: "msh/US", ...mqtt });
    Object.assign(settings.channels[0].settings, { uplinkEnabled: true, downlinkEnabled: true, ...channel });
  };
  const { clock, mesh, radios } = row([plain, gateway, gateway, plain].map((configure) => ({ configure })));
  mesh.unlink(radios[1], radios[2]);
  const [, west, east, far] = radios.map((radio) => listen(radio));
  const published = () => west.all("mqttClientProxyMessage");
  const carry = async (text, options) => {
    say(radios[0], text, options);
    await clock.advance(MINUTE);
    for (const value of [...published(), ...published()]) east.tell({ case: "mqttClientProxyMessage", value });
    await clock.advance(MINUTE);
  };
  return { clock, radios, west, east, far, published, carry };
}

test.each([
  [true, "encrypted"],
  [false, "decoded"],
])("with encryption_enabled %p, a text crosses the broker %s, once and not back", async (encryptionEnabled, form) => {
  const { far, east, published, carry } = valleys({ mqtt: { encryptionEnabled } });
  await carry("over the hill");
  const [{ topic, payloadVariant }] = published();
  expect(topic).toBe("msh/US/2/e/LongFast/!11223302");
  const { packet, channelId } = fromBinary(ServiceEnvelopeSchema, payloadVariant.value);
  expect([channelId, packet.payloadVariant.case, packet.channel]).toEqual([
    "LongFast",
    form,
    encryptionEnabled ? 8 : 0,
  ]);
  expect(Buffer.from(payloadVariant.value).includes("over the hill")).toBe(!encryptionEnabled);
  expect(far.texts()).toEqual(["over the hill"]);
  expect(far.packets(PortNum.TEXT_MESSAGE_APP)[0].viaMqtt).toBe(true);
  expect(east.all("mqttClientProxyMessage")).toEqual([]);
});

test("a direct message crosses on the PKI topic, unread by the gateways", async () => {
  const { radios, east, far, published, carry } = valleys();
  await carry("psst", { to: radios[3] });
  expect(published()[0].topic).toBe("msh/US/2/e/PKI/!11223302");
  expect([east.texts(), far.texts()]).toEqual([[], ["psst"]]);
});

test.each([
  ["the sender's consent", { lora: { configOkToMqtt: false } }, 0, 0],
  ["consent, to a private broker", { lora: { configOkToMqtt: false }, mqtt: { address: "192.168.1.2" } }, 1, 1],
  ["uplink_enabled", { channel: { uplinkEnabled: false } }, 0, 0],
  ["proxy_to_client_enabled", { mqtt: { proxyToClientEnabled: false } }, 0, 0],
  ["downlink_enabled", { channel: { downlinkEnabled: false } }, 1, 0],
  ["a receiver that takes MQTT packets", { lora: { ignoreMqtt: true } }, 1, 0],
])("without %s", async (_, settings, publications, arrivals) => {
  const { far, published, carry } = valleys(settings);
  await carry("hello");
  expect([published().length, far.texts().length]).toEqual([publications, arrivals]);
});

test("bytes that are no envelope are passed over", async () => {
  const { clock, radios, east } = valleys();
  for (const value of [new Uint8Array(), Uint8Array.of(10, 200), Uint8Array.of(10, 0, 18, 0)]) {
    east.tell({ case: "mqttClientProxyMessage", value: { topic: "x", payloadVariant: { case: "data", value } } });
  }
  await clock.advance(MINUTE);
  expect([radios[2].isUp, radios[2].traffic.packets, east.packets()]).toEqual([true, 0, []]);
});
