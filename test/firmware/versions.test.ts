import { describe, expect, test } from "bun:test";
import { create } from "@bufbuild/protobuf";
import { boot, freshDevice } from "../../src/firmware/boot.ts";
import { derivePublicKey, generatePrivateKey, nodeNumberOf } from "../../src/firmware/identity.ts";
import { formatNodeId } from "../../src/firmware/node-id.ts";
import {
  ChannelSchema,
  DisplayMode,
  Preset,
  RebroadcastMode,
  Region,
  Role,
  SharedContactSchema,
} from "../../src/firmware/protobufs.ts";
import { wrapConfig, wrapModule } from "../../src/firmware/settings.ts";
import { tuningOf } from "../../src/firmware/tuning.ts";
import { parseVersion } from "../../src/firmware/version.ts";
import { applyWrite } from "../../src/firmware/write.ts";

const NUMBER = 0x11223301;
const [KEY, OTHER_KEY] = [1, 2].map((byte) => generatePrivateKey(new Uint8Array(32).fill(byte)));
const NO_KEY = new Uint8Array();
const MAX = 2 ** 31 - 1;
const BOOT = "boot";

const section = (kind, wrap) => (key, changes) => (ram) => {
  const value = wrap(ram, key);
  value.payloadVariant.value = { ...value.payloadVariant.value, ...changes };
  return { case: kind, value };
};
const config = section("setConfig", wrapConfig);
const module = section("setModuleConfig", wrapModule);
const owner = (changes) => (ram) => ({ case: "setOwner", value: { ...ram.owner, ...changes } });
const request = (name, value) => () => ({ case: name, value });
const US = config("lora", { region: Region.US });
const role = (name, more) => config("device", { role: Role[name], ...more });

/** The outcome of the last step, with the settings that it leaves. */
function after(version, steps) {
  let outcome = { device: freshDevice({ version: parseVersion(version), nodeNumber: NUMBER }, () => KEY) };
  for (const step of steps) {
    const { device } = outcome;
    outcome = step === BOOT ? boot(device, () => KEY) : applyWrite(device, step(device.ram), () => KEY);
  }
  return { ...outcome, ...outcome.device.ram, reboots: outcome.rebootIn !== undefined };
}

describe("what 2.5.20, 2.6.11, 2.7.15 and 2.7.26 each do", () => {
  const contact = request("addContact", create(SharedContactSchema, { nodeNum: 5, user: {} }));
  const canned = request("setCannedMessageModuleMessages", "Help");
  test.each([
    ["key bytes before a region", [], (it) => it.config.security.privateKey.length, [32, 0, 0, 0]],
    ["factory position interval", [], (it) => it.config.position.positionBroadcastSecs, [900, 900, 900, 3600]],
    ["factory telemetry interval", [], (it) => it.modules.telemetry.deviceUpdateInterval, [0, 0, MAX, MAX]],
    [
      "REPEATER is kept",
      [role("REPEATER")],
      (it) => it.config.device.role === Role.REPEATER,
      [true, true, false, false],
    ],
    ["a router's telemetry", [role("ROUTER")], (it) => it.modules.telemetry.deviceUpdateInterval, [0, 0, 43200, 43200]],
    ["a router is unmessagable", [role("ROUTER")], (it) => it.owner.isUnmessagable, [undefined, true, true, true]],
    [
      "hidden for ever",
      [role("CLIENT_HIDDEN")],
      (it) => it.config.device.nodeInfoBroadcastSecs === MAX,
      [false, false, true, true],
    ],
    [
      "triple click reboots",
      [config("device", { disableTripleClick: true })],
      (it) => it.reboots,
      [true, true, false, false],
    ],
    ["factory canned messages", [], (it) => it.cannedMessages !== "", [false, false, true, true]],
    [
      "canned messages enable their module",
      [canned, BOOT],
      (it) => it.modules.cannedMessage.enabled,
      [false, false, true, true],
    ],
    ["canned messages after a boot", [canned, BOOT], (it) => it.cannedMessages, ["", "", "Help", "Help"]],
    ["a blank name is refused", [owner({ longName: " " })], (it) => it.reply !== 0, [false, false, true, true]],
    ["contacts", [contact], (it) => it.peers.length, [0, 1, 1, 1]],
    [
      "managed with no admin key",
      [config("security", { isManaged: true })],
      (it) => it.config.security.isManaged,
      [true, false, false, false],
    ],
    [
      "a licence keeps channel keys",
      [owner({ isLicensed: true })],
      (it) => it.channels[0].settings.psk.length,
      [1, 0, 0, 0],
    ],
    [
      "a licence relays LOCAL_ONLY",
      [owner({ isLicensed: true }), BOOT],
      (it) => it.config.device.rebroadcastMode === RebroadcastMode.LOCAL_ONLY,
      [false, true, true, true],
    ],
    [
      "Bluetooth under COLOR",
      [config("display", { displaymode: DisplayMode.COLOR })],
      (it) => it.config.bluetooth.enabled,
      [true, true, false, false],
    ],
    ["spread factor 6", [config("lora", { spreadFactor: 6 })], (it) => it.config.lora.spreadFactor, [6, 6, 11, 6]],
    [
      "root after a second region",
      [US, config("lora", { region: Region.ANZ })],
      (it) => it.modules.mqtt.root,
      ["msh/US", "msh/US", "msh/ANZ", "msh/ANZ"],
    ],
    [
      "neighbour interval, written",
      [module("neighborInfo", { updateInterval: 60 })],
      (it) => it.modules.neighborInfo.updateInterval,
      [60, 60, 60, 21600],
    ],
    [
      "position interval, booted",
      [config("position", { positionBroadcastSecs: 60 }), BOOT],
      (it) => it.config.position.positionBroadcastSecs,
      [60, 60, 60, 3600],
    ],
    [
      "a router's least telemetry",
      [role("ROUTER"), module("telemetry", { deviceUpdateInterval: 60 }), BOOT],
      (it) => it.modules.telemetry.deviceUpdateInterval,
      [1800, 1800, 1800, 43200],
    ],
    [
      "MQTT ends Bluetooth in a transaction",
      [request("beginEditSettings", true), module("mqtt", {})],
      (it) => it.bluetoothOff === true,
      [false, false, true, true],
    ],
  ])("%s", (_, steps, view, expected) => {
    expect(["2.5.20", "2.6.11", "2.7.15", "2.7.26"].map((version) => view(after(version, steps)))).toEqual(expected);
  });
});

describe("what 2.7.26 and 2.8 each do", () => {
  const lora = (changes) => config("lora", changes);
  const channel = (psk) =>
    request(
      "setChannel",
      create(ChannelSchema, { role: 1, settings: { psk, moduleSettings: { positionPrecision: 32 } } }),
    );
  const precision = (it) => it.channels[0].settings.moduleSettings.positionPrecision;
  const region = (it) => Region[it.config.lora.region];
  const contact = create(SharedContactSchema, { nodeNum: 5, user: { publicKey: KEY } });
  const { EU_868, UA_868, UA_433, UNSET } = Region;
  test.each([
    [
      "a later region with a duty cycle",
      [US, lora({ region: EU_868 })],
      (it) => it.config.lora.ignoreMqtt,
      [false, true],
    ],
    ["transmitting without a region", [US, lora({ region: UNSET })], (it) => it.config.lora.txEnabled, [true, false]],
    [
      "a longer root with the first region",
      [module("mqtt", { root: "msh/mine" }), US],
      (it) => it.modules.mqtt.root,
      ["msh/mine", "msh/US"],
    ],
    ["a new region that lacks the slot", [US, lora({ region: EU_868, channelNum: 20 })], region, ["EU_868", "US"]],
    [
      "a new region that lacks the preset",
      [US, lora({ region: EU_868, modemPreset: Preset.SHORT_TURBO })],
      region,
      ["EU_868", "US"],
    ],
    ["UA_868", [US, lora({ region: UA_868 })], region, ["UA_868", "US"]],
    ["a slot past the last", [US, lora({ channelNum: 200 })], (it) => it.config.lora.channelNum, [200, 20]],
    [
      "a preset without a region",
      [lora({ modemPreset: Preset.SHORT_FAST })],
      (it) => Preset[it.config.lora.modemPreset],
      ["SHORT_FAST", "LONG_FAST"],
    ],
    [
      "no preset and no bandwidth",
      [US, lora({ usePreset: false, bandwidth: 0 })],
      (it) => it.crashed ?? it.config.lora.bandwidth,
      [true, 250],
    ],
    ["the preset's bandwidth after a boot", [US, BOOT], (it) => it.config.lora.bandwidth, [250, 0]],
    ["slots in 1.7 MHz", [lora({ region: UA_433 })], (it) => tuningOf(it, it.device.build.version).slots, [6, 7]],
    [
      "coding rate 5 under LONG_SLOW",
      [US, lora({ modemPreset: Preset.LONG_SLOW })],
      (it) => tuningOf(it, it.device.build.version).modem.codingRate,
      [5, 8],
    ],
    [
      "a name of 26 bytes",
      [owner({ longName: `${"x".repeat(22)}🏔` })],
      (it) => it.owner.longName.slice(22),
      ["🏔", "??"],
    ],
    ["factory precision", [], precision, [13, 0]],
    ["exact positions on the default key", [channel(Uint8Array.of(1))], precision, [32, 15]],
    ["on that key spelt out", [channel(Buffer.from("1PG7OiApB1nwvP+rz05pAQ==", "base64"))], precision, [32, 15]],
    ["on a private key", [channel(KEY)], precision, [32, 32]],
    [
      "an ignored node's key",
      [request("addContact", contact), request("setIgnoredNode", 5)],
      (it) => it.peers[0].user.publicKey.length,
      [0, 32],
    ],
  ])("%s", (_, steps, view, expected) => {
    expect(["2.7.26", "2.8.0"].map((version) => view(after(version, steps)))).toEqual(expected);
  });
});

describe("identity and secrets from 2.8", () => {
  const [first, second] = [KEY, OTHER_KEY].map((key) => nodeNumberOf(derivePublicKey(key)));
  const newKey = config("security", { privateKey: OTHER_KEY, publicKey: NO_KEY });
  const staleKey = config("security", { privateKey: OTHER_KEY });
  const begin = request("beginEditSettings", true);

  test("the number is the usual CRC-32", () => expect(nodeNumberOf(Buffer.from("123456789"))).toBe(0xcbf43926));

  test.each([
    ["out of the box", [], NUMBER],
    ["with the first region", [US], NUMBER],
    ["at the boot after it", [US, BOOT], first],
    ["with a private key alone", [US, BOOT, newKey], second],
    ["with a private key beside the old public one", [US, BOOT, staleKey], first],
    ["at the boot after that", [US, BOOT, staleKey, BOOT], second],
    [
      "after a write without keys",
      [US, BOOT, config("security", { privateKey: NO_KEY, publicKey: NO_KEY }), BOOT],
      first,
    ],
    ["after a new key that was never committed", [US, BOOT, begin, newKey, BOOT], first],
    ["after a first key that was never committed", [begin, US, newKey, BOOT], NUMBER],
  ])("the node number %s", (_, steps, nodeNumber) => {
    const { device, owner: user } = after("2.8.0", steps);
    expect([device.build.nodeNumber, user.id]).toEqual([nodeNumber, formatNodeId(nodeNumber)]);
    expect(after("2.7.26", steps).device.build.nodeNumber).toBe(NUMBER);
  });

  test("a write with nothing but a new key keeps the admin keys, and reboots", () => {
    const bare = config("security", { privateKey: OTHER_KEY, publicKey: NO_KEY, adminKey: [], serialEnabled: false });
    const outcome = after("2.8.0", [US, BOOT, config("security", { adminKey: [KEY] }), bare]);
    expect(outcome.config.security).toMatchObject({ privateKey: OTHER_KEY, adminKey: [KEY], serialEnabled: true });
    expect(outcome.reboots).toBe(true);
  });

  test.each([
    ["2.7.26", ["sekrit", "sekrit"]],
    ["2.8.0", ["hunter22", "large4cats"]],
  ])("on %s, writing sekrit leaves %j", (version, kept) => {
    const wifi = (wifiPsk) => config("network", { wifiPsk });
    const outcome = after(version, [wifi("hunter22"), wifi("sekrit"), module("mqtt", { password: "sekrit" })]);
    expect([outcome.config.network.wifiPsk, outcome.modules.mqtt.password]).toEqual(kept);
  });
});
