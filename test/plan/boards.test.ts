// Rules from the parts of the firmware that only boards run, and from settings that stopped the Linux daemon.
import { describe, expect, test } from "bun:test";
import { HardwareModel } from "../../src/firmware/protobufs.ts";
import { oneRadio, valueOn } from "../helpers/bench.ts";
import { meshBench, nodeIn } from "../helpers/mesh-bench.ts";

const ALLOW = { allowLockout: true };
const HELTEC = { hwModel: HardwareModel.HELTEC_V3 };
const RAK = { hwModel: HardwareModel.RAK4631, noNetwork: true };
const T_DECK = { hwModel: HardwareModel.T_DECK, pioEnv: "t-deck-tft", colorScreen: true };
const ROUTER = { config: { device: { role: "ROUTER" } } };
const REPEATER = { firmware: "2.6.x", config: { device: { role: "REPEATER" } } };
const SLEEPY = { config: { device: { role: "TRACKER" }, power: { is_power_saving: true } } };
const COLOR = { config: { display: { displaymode: "COLOR" } } };
const ALERT = { module_config: { external_notification: { enabled: true, output: 13 } } };
const TLS = { module_config: { mqtt: { enabled: true, tls_enabled: true, address: "127.0.0.1" } } };
const MOTION = { config: { display: { wake_on_tap_or_motion: true } } };
const region = (name) => ({ config: { lora: { region: name } } });
const saying = (words) => [expect.stringContaining(words)];

describe("lock-outs", () => {
  test.each([
    ["ble://a", HELTEC, ROUTER, saying("wakes without Bluetooth")],
    ["ble://a", RAK, ROUTER, []],
    ["serial://a", HELTEC, ROUTER, []],
    ["tcp://a", T_DECK, COLOR, saying("no TCP or HTTP server")],
    ["serial://a", T_DECK, COLOR, []],
    ["tcp://a", {}, ALERT, saying("new GPIO pin")],
    ["tcp://a", {}, { module_config: { external_notification: { output: 13 } } }, []],
    ["serial://a", HELTEC, ALERT, []],
  ])("%s, %j: %j", async (connect, board, node, errors) => {
    expect((await oneRadio({ connect, ...board }).apply(node)).errors).toEqual(errors);
  });

  test.each([
    [region("UNSET"), "takes the region"],
    [region("LORA_24"), "2.4 GHz"],
    [ALERT, "new GPIO pin"],
    [SLEEPY, "hears nothing"],
  ])("over the air: %j", async (a0, words) => {
    const { apply, manifest, radios } = meshBench({ rings: [1], radio: { a0: HELTEC } });
    const report = await apply(manifest({ nodes: { a0 } }));
    expect(nodeIn(report, "a0").errors).toContainEqual(expect.stringContaining(words));
    expect(radios.a0.stats.writes).toBe(0);
  });
});

test.each([
  [HELTEC, {}, MOTION, ["no accelerometer"]],
  [HELTEC, MOTION, { ...MOTION, owner: { short_name: "X" } }, []],
  [{ ...HELTEC, version: 2_008_000 }, {}, MOTION, []],
  [{}, {}, MOTION, []],
  [{}, {}, SLEEPY, ["powers the radio down"]],
  [{}, {}, TLS, ["no TLS"]],
  [HELTEC, {}, TLS, []],
  [HELTEC, {}, ROUTER, ["sleeps between packets"]],
  [T_DECK, COLOR, { config: { bluetooth: { enabled: true } } }, ["programming mode"]],
  [{}, {}, region("LORA_24"), ["2.4 GHz modem"]],
  [{ version: 2_006_011 }, REPEATER, { location: { lat: 1, lon: 2 } }, ["can crash a REPEATER"]],
  [{ version: 2_006_011 }, REPEATER, { canned_messages: "Hi" }, ["REPEATER does not start"]],
  [{ version: 2_006_011 }, {}, { canned_messages: "Help" }, ["loads them only with"]],
  [T_DECK, COLOR, { canned_messages: "Help" }, ["COLOR display mode has no canned"]],
])("notes %#", async (board, past, node, words) => {
  const { plan, apply } = oneRadio({ connect: "serial://a", ...board });
  await apply(past, ALLOW);
  const notes = (await plan(node, ALLOW)).notes.filter((note) => !/no region|newer than/.test(note));
  expect(notes).toEqual(words.flatMap(saying));
});

test.each([
  [2_006_011, { canned_messages: "Help", module_config: { canned_message: { enabled: true } } }],
  [2_006_011, { module_config: { canned_message: { enabled: false } }, owner: { short_name: "X" } }],
  [2_007_003, { firmware: "2.7.3", canned_messages: "Help", module_config: { canned_message: { enabled: false } } }],
])("firmware %d keeps %j", async (version, node) => {
  const { apply, plan, powerCycle } = oneRadio({ version });
  expect((await apply(node)).errors).toEqual([]);
  await powerCycle();
  expect((await plan(node)).status).toBe("in-sync");
});

test("a radio with no canned message module may have it declared off", async () => {
  const node = { module_config: { canned_message: { enabled: false } } };
  expect((await oneRadio({ noCannedMessages: true }).plan(node)).status).toBe("in-sync");
  expect((await oneRadio().plan(node)).errors).toEqual(saying("it would become true"));
});

test("a tracker that saves power loses its location, and cannot be given one", async () => {
  const { apply } = oneRadio();
  const placed = { location: { lat: 46.5, lon: 8 } };
  await apply(placed);
  expect((await apply(SLEEPY)).changes).toContainEqual(expect.objectContaining({ path: "location.lat", to: 0 }));
  expect((await apply(placed)).errors).toContainEqual(expect.stringContaining("a tracker with is_power_saving"));
});

test.each([
  [2_007_026, { ringtone: "a:d=4:c" }],
  [2_006_011, { canned_messages: "Help" }],
])("over the air, firmware %d is not given %j while its module is off", async (version, text) => {
  const { apply, manifest } = meshBench({ rings: [1], radio: { a0: { version } } });
  const report = await apply(manifest({ nodes: { a0: { ...text, owner: { short_name: "X" } } } }));
  expect(nodeIn(report, "a0")).toMatchObject({ status: "applied", writes: 1, notes: saying("is skipped") });
});

test("on 2.8 a second region does not undo a declared ignore_mqtt", async () => {
  const { radio, apply } = oneRadio({ version: 2_008_000 });
  await apply(region("US"));
  const report = await apply({ config: { lora: { region: "EU_868", ignore_mqtt: false } } });
  expect([report.errors, report.writes, valueOn(radio, "config.lora.ignore_mqtt")]).toEqual([[], 2, false]);
});

test("on 2.8 a region that the stored slot does not fit is refused, with the cause", async () => {
  const { apply } = oneRadio({ version: 2_008_000 });
  await apply({ config: { lora: { region: "US", channel_num: 20 } } });
  expect((await apply(region("EU_868"))).errors).toEqual(saying("EU_868 has no channel_num 20"));
});
