import { describe, expect, test } from "bun:test";
import { fromBinary } from "@bufbuild/protobuf";
import { Role, ToRadioSchema } from "../../src/firmware/protobufs.ts";
import { oneRadio, valueOn } from "../helpers/bench.ts";
import { meshBench, nodeIn } from "../helpers/mesh-bench.ts";
import { ROUTER } from "../helpers/scenarios.ts";

const key = (fill) => Buffer.alloc(16, fill).toString("base64");
const changesOf = ({ changes }) => Object.fromEntries(changes.map(({ path, to }) => [path, to]));

test("what the firmware will change by itself is in the plan, with the reason", async () => {
  const { changes } = await oneRadio().plan({ config: { device: { role: "ROUTER" }, lora: { region: "EU_868" } } });
  expect(changes).toEqual(
    expect.arrayContaining([
      { path: "config.device.role", from: "CLIENT", to: "ROUTER" },
      { path: "config.display.screen_on_secs", from: 600, to: 1, reason: "set by the firmware for ROUTER" },
      { path: "config.lora.tx_power", from: 30, to: 27, reason: "set by the firmware to the power limit of EU_868" },
      {
        path: "config.security.private_key",
        from: null,
        to: "generated",
        reason: "set by the firmware with the first region",
      },
    ]),
  );
});

test("keys are fingerprints, and other secrets only changed", async () => {
  const node = {
    define: { C: { psk: key(1) } },
    channels: ["C"],
    config: { network: { wifi_psk: "top secret" }, bluetooth: { fixed_pin: 654321 } },
  };
  const report = await oneRadio().plan(node);
  expect(changesOf(report)).toMatchObject({
    "channels[0].psk": new Bun.CryptoHasher("sha256").update(Buffer.alloc(16, 1)).digest("hex").slice(0, 8),
    "config.network.wifi_psk": "changed",
    "config.bluetooth.fixed_pin": "changed",
  });
  expect(JSON.stringify(report)).not.toMatch(/top secret|654321|123456|AQEB/);
});

test("the plan reads the truth about ls_secs, and the node database only when it needs it", async () => {
  const { plan, apply } = oneRadio();
  await apply({ config: { power: { ls_secs: 600 } } });
  expect((await plan({ config: { power: { ls_secs: 600 } } })).status).toBe("in-sync");
  expect((await plan({ config: { power: { ls_secs: 300 } } })).changes).toEqual([
    { path: "config.power.ls_secs", from: 600, to: 300 },
  ]);

  const { radio, plan: planOther } = oneRadio();
  const skipsPeers = [];
  const receive = radio.receive.bind(radio);
  radio.receive = (client, bytes) => {
    const { payloadVariant: message } = fromBinary(ToRadioSchema, bytes);
    if (message.case === "wantConfigId") skipsPeers.push(message.value === 69_420);
    receive(client, bytes);
  };
  await planOther(ROUTER);
  await planOther({ favorites: [] });
  expect(skipsPeers).toEqual([true, false]);
});

test("0 is in sync with the default that it turns into", async () => {
  const { plan, apply } = oneRadio();
  const node = {
    config: { lora: { region: "EU_868", tx_power: 0, coding_rate: 0 }, device: { node_info_broadcast_secs: 0 } },
  };
  await apply(node);
  expect((await plan(node)).status).toBe("in-sync");
});

test.each([
  [{}, { module_config: { telemetry: { device_update_interval: 60 } } }, "it would become 1800"],
  [
    { version: 2_006_011 },
    { config: { device: { role: "CLIENT_BASE" } } },
    "needs firmware 2.7.10, and this is 2.6.11",
  ],
  [{ noNetwork: true }, { module_config: { mqtt: { enabled: true } } }, "needs proxy_to_client_enabled"],
  [{ version: 2_005_020 }, { favorites: ["!00000009"] }, "has not heard !00000009"],
  [{}, { config: { display: { displaymode: "COLOR" } } }, "no colour screen"],
])("what this radio would not keep is an error before any write %#", async (options, node, words) => {
  const { radio, apply } = oneRadio(options);
  expect(await apply({ ...node, owner: { short_name: "X" } })).toMatchObject({
    status: "failed",
    errors: [expect.stringContaining(words)],
  });
  expect(radio.stats.writes).toBe(0);
});

test.each([
  [{ noCannedMessages: true }, { canned_messages: "Hi" }, "no canned message module"],
  [{}, { ringtone: "a:d=4:c" }, "ringtone is skipped"],
  [{}, { firmware: "2.6.x" }, "outside the declared 2.6.x"],
  [{}, { config: { lora: { region: "US", modem_preset: "LONG_SLOW" } } }, "Declare coding_rate: 8"],
])("notes %#", async (options, node, words) => {
  expect((await oneRadio(options).plan(node)).notes).toContainEqual(expect.stringContaining(words));
});

describe("a channel's undeclared options", () => {
  const define = { A: { psk: key(1) }, B: { psk: key(2) }, C: { psk: key(3) } };
  async function precisionsAfter(channels) {
    const { radio, apply } = oneRadio();
    await apply({ define: { A: { ...define.A, position_precision: 32 }, B: define.B }, channels: ["A", "B"] });
    expect((await apply({ define, channels })).status).toBe("applied");
    return [0, 1].map((slot) => valueOn(radio, `channels[${slot}].position_precision`));
  }

  test.each([
    ["move with it", ["B", "A"], [0, 32]],
    ["are not inherited by a channel that pushes it along", ["C", "A"], [0, 32]],
    ["stay when it is replaced where it is", ["C", "B"], [32, 0]],
    ["go when it goes", ["B"], [0, 0]],
  ])("%s", async (_, channels, expected) => {
    expect(await precisionsAfter(channels)).toEqual(expected);
  });
});

describe("over Bluetooth", () => {
  const MQTT = { mqtt: { root: "mine" } };
  test.each([
    [
      "an ordinary transaction",
      { owner: { short_name: "X" }, module_config: { telemetry: { environment_screen_enabled: true } } },
      1,
    ],
    ["MQTT with reboot-free writes", { config: { display: { units: "IMPERIAL" } }, module_config: MQTT }, 1],
    ["MQTT with a transaction", ROUTER, 2],
    ["MQTT and the serial module", { module_config: { ...MQTT, serial: { enabled: true } } }, 2],
  ])("%s takes the reboots that the plan counts", async (_, node, reboots) => {
    const { radio, plan, apply } = oneRadio({ connect: "ble://a" });
    const planned = await plan(node);
    expect(planned.notes.some((note) => note.includes("turns Bluetooth off"))).toBe(
      planned.writes > 1 && "mqtt" in node.module_config,
    );
    expect([planned.reboots, (await apply(node)).status, radio.stats.reboots]).toEqual([reboots, "applied", reboots]);
  });

  test("firmware that keeps Bluetooth on needs one reboot for all", async () => {
    expect(await oneRadio({ connect: "ble://a", version: 2_006_011 }).apply(ROUTER)).toMatchObject({
      status: "applied",
      reboots: 1,
    });
  });
});

test("a radio whose declared names are in sync is asked for nothing beyond the handshake", async () => {
  const { radio, plan } = oneRadio();
  expect((await plan({ owner: { short_name: "3301" } })).status).toBe("in-sync");
  expect(radio.stats.adminMessages).toBe(0);
});

test("over the air, what the last boot did to an unread value is no change", async () => {
  const configure = ({ config }) => Object.assign(config.device, { role: Role.ROUTER });
  const { plan, manifest } = meshBench({ rings: [1], radio: { gw: { configure: undefined }, a0: { configure } } });
  const config = { device: { role: "ROUTER" }, lora: { tx_power: 20 } };
  const report = await plan(manifest({ profile: { channels: undefined }, nodes: { a0: { config } } }));
  const paths = nodeIn(report, "a0").changes.map(({ path }) => path);
  expect(paths.filter((path) => !path.startsWith("config.lora."))).toEqual([]);
  expect(paths).toContain("config.lora.tx_power");
});
