import { describe, expect, test } from "bun:test";
import { airtimeMs, packetBytes, retransmissionMs, slotMs } from "../../src/firmware/airtime.ts";
import { factorySettings } from "../../src/firmware/factory.ts";
import { Preset, Region } from "../../src/firmware/protobufs.ts";
import { bandOf } from "../../src/firmware/regions.ts";
import { tuningOf } from "../../src/firmware/tuning.ts";
import { NEWEST_VERSION, parseVersion } from "../../src/firmware/version.ts";

function tuned(region, preset, { name = "", version = NEWEST_VERSION, ...lora } = {}) {
  const settings = factorySettings({ version, nodeNumber: 1 });
  Object.assign(settings.config.lora, { region: Region[region], modemPreset: Preset[preset], ...lora });
  settings.channels[0].settings.name = name;
  return tuningOf(settings, version);
}

describe("tuning", () => {
  test.each([
    ["US", "LONG_FAST", {}, 20, 104, 906.875],
    ["US", "MEDIUM_FAST", {}, 45, 104, 913.125],
    ["US", "MEDIUM_SLOW", {}, 52, 104, 914.875],
    ["US", "SHORT_TURBO", {}, 50, 52, 926.75],
    ["US", "LONG_SLOW", {}, 27, 208, 905.3125],
    ["EU_868", "LONG_FAST", {}, 1, 1, 869.525],
    ["EU_433", "LONG_FAST", {}, 4, 4, 433.875],
    ["ANZ", "LONG_FAST", {}, 20, 52, 919.875],
    ["CN", "LONG_FAST", {}, 36, 160, 478.875],
    ["US", "MEDIUM_FAST", { name: "LongFast" }, 20, 104, 906.875],
    ["US", "LONG_FAST", { channelNum: 1 }, 1, 104, 902.125],
    ["US", "LONG_FAST", { channelNum: 105 }, 1, 104, 902.125],
    ["US", "LONG_FAST", { overrideFrequency: 910, frequencyOffset: 0.5 }, 20, 104, 910.5],
  ])("%s %s %j is slot %d of %d, at %p MHz", (region, preset, more, slot, slots, frequencyMhz) => {
    expect(tuned(region, preset, more)).toMatchObject({ slot, slots, frequencyMhz });
  });

  test("500 kHz does not fit EU_868", () => expect(tuned("EU_868", "SHORT_TURBO").slots).toBe(0));

  test.each([
    ["2.5.20", "US", "VERY_LONG_SLOW", {}, [62.5, 12, 8]],
    ["2.6.11", "US", "VERY_LONG_SLOW", {}, [250, 11, 5]],
    ["2.7.15", "US", "LONG_SLOW", { codingRate: 5 }, [125, 12, 8]],
    ["2.7.26", "US", "LONG_SLOW", { codingRate: 5 }, [125, 12, 5]],
    ["2.7.26", "LORA_24", "LONG_FAST", {}, [812.5, 11, 5]],
    ["2.7.26", "US", "LONG_FAST", { usePreset: false, bandwidth: 62, spreadFactor: 7, codingRate: 6 }, [62.5, 7, 6]],
  ])("on %s, %s %s %j runs %j", (version, region, preset, lora, numbers) => {
    const { modem } = tuned(region, preset, { ...lora, version: parseVersion(version) });
    expect([modem.bandwidthKhz, modem.spreadFactor, modem.codingRate]).toEqual(numbers);
  });
});

test.each([
  ["2.7.26", Region.US, "US", 30, 100],
  ["2.7.26", Region.EU_868, "EU_868", 27, 10],
  ["2.7.26", Region.UA_868, "UA_868", 14, 1],
  ["2.7.26", Region.EU_433, "EU_433", 10, 10],
  ["2.6.11", Region.EU_433, "EU_433", 12, 10],
  ["2.7.26", Region.TH, "TH", 27, 10],
  ["2.7.15", Region.TH, "TH", 16, 100],
  ["2.7.26", 99, "UNSET", 30, 100],
])("on %s, region %d is %s: %d dBm, %d percent", (version, region, name, maxDbm, dutyPercent) => {
  expect(bandOf(region, parseVersion(version))).toMatchObject({ name, maxDbm, dutyPercent });
});

describe("airtime", () => {
  // By hand: (16 + 4.25 + 8 + blocks × coding rate) symbols.
  test.each([
    ["LONG_FAST", 16, 354],
    ["LONG_FAST", 255, 2156],
    ["SHORT_TURBO", 255, 101],
    ["LONG_SLOW", 255, 14_295],
  ])("%s, %d bytes: %d ms", (preset, bytes, ms) => {
    expect(airtimeMs(tuned("US", preset).modem, bytes)).toBe(ms);
  });

  test("the longest texts that the firmware sends fill a packet", () => {
    expect([packetBytes(232), packetBytes(220, { pki: true }), packetBytes(227, { ids: 1 })]).toEqual([255, 255, 255]);
  });

  // The recorded daemons gave up after 20.8 s and 15.1 s.
  test.each([
    ["LONG_FAST", 28, 20_800],
    ["SHORT_TURBO", 8, 15_100],
  ])("%s has slots of %d ms, and gives up on a short packet after about %d ms", (preset, slot, recordedMs) => {
    const { modem } = tuned("US", preset);
    expect(slotMs(modem)).toBe(slot);
    expect(Math.abs(3 * retransmissionMs(modem, packetBytes(5)) - recordedMs)).toBeLessThan(300);
  });
});
