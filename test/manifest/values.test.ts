import { describe, expect, test } from "bun:test";
import { createHash } from "node:crypto";
import { FIELDS, fieldOf } from "../../src/firmware/fields.ts";
import { plainValue } from "../../src/firmware/present.ts";
import { insistOnFleet } from "../../src/manifest/load.ts";
import { parseValue } from "../../src/manifest/parse-value.ts";
import { VirtualRadio } from "../../src/sim/virtual-radio.ts";
import { VirtualClock } from "../../src/support/virtual-clock.ts";
import { validate } from "../helpers/bench.ts";

const nodeOf = (text, name = "a") => insistOnFleet(validate(text)).nodes.get(name);
const valuesOf = (text) => Object.fromEntries([...nodeOf(text).values].map(([path, { value }]) => [path, value]));

describe("types come from the schema", () => {
  test.each([
    ["owner: { short_name: 0009 }", "owner.short_name", "0009"],
    ["owner: { short_name: 12e3 }", "owner.short_name", "12e3"],
    ["owner: { short_name: NO }", "owner.short_name", "NO"],
    ["owner: { short_name: NULL }", "owner.short_name", "NULL"],
    ["owner: { short_name: 🏔 }", "owner.short_name", "🏔"],
    ["owner: { longName: true }", "owner.long_name", "true"],
    ["config: { network: { wifi_psk: 01234567 } }", "config.network.wifi_psk", "01234567"],
    ["Config: { LoRa: { hopLimit: '5' } }", "config.lora.hop_limit", 5],
    ["config: { lora: { hop_limit: 0 } }", "config.lora.hop_limit", 0],
    ["config: { lora: { region: eu_868 } }", "config.lora.region", 3],
    ["config: { lora: { modem_preset: MediumFast } }", "config.lora.modem_preset", 4],
    ["config: { lora: { tx_enabled: No } }", "config.lora.tx_enabled", false],
    ["config: { lora: { tx_power: -5 } }", "config.lora.tx_power", -5],
    ["config: { lora: { override_frequency: 869.525 } }", "config.lora.override_frequency", Math.fround(869.525)],
    ["config: { lora: { ignore_incoming: [!0badcafe, 42] } }", "config.lora.ignore_incoming", [0x0badcafe, 42]],
    ["config: { bluetooth: { fixed_pin: '654321' } }", "config.bluetooth.fixed_pin", 654321],
    ["config: { power: { device_battery_ina_address: 0x40 } }", "config.power.device_battery_ina_address", 64],
    ["config: { power: { ls_secs: 1h30m } }", "config.power.ls_secs", 5400],
    ["config: { power: { ls_secs: 1.5H } }", "config.power.ls_secs", 5400],
    ["config: { power: { powermon_enables: 12 } }", "config.power.powermon_enables", 12n],
    ["config: { position: { position_flags: [altitude, DOP] } }", "config.position.position_flags", 9],
    ["config: { position: { position_flags: 811 } }", "config.position.position_flags", 811],
    ["config: { network: { ipv4_config: { ip: 192.168.1.20 } } }", "config.network.ipv4_config.ip", 0x1401a8c0],
    ["location: { lat: -33.8688197, lon: 151 }", "location.lat", -338688197],
    ["canned_messages: [Yes, No, 42]", "canned_messages", "Yes|No|42"],
  ])("%s", (line, path, value) => {
    expect(valuesOf(`nodes:\n  a:\n    ${line}\n`)[path]).toEqual(value);
  });

  test.each(["!a1b2c3d4", '"!A1B2C3D4"', "0xa1b2c3d4", "2712847316"])("id: %s", (id) => {
    expect(nodeOf(`nodes:\n  a:\n    id: ${id}\n    connect: tcp://h\n`).nodeNumber).toBe(0xa1b2c3d4);
  });

  test("every field reads back the way that it is shown", () => {
    const { ram } = new VirtualRadio({ clock: new VirtualClock() }).device;
    for (const field of FIELDS.filter(({ path }) => !/(public|private)_key/.test(path))) {
      expect([field.path, parseValue(field, plainValue(field, field.read(ram)))]).toEqual([
        field.path,
        field.read(ram),
      ]);
    }
  });

  test("a value of any kind can be given as text", () => {
    expect(parseValue(fieldOf("config.position.position_flags"), "altitude, speed")).toBe(513);
    expect(() => parseValue(fieldOf("config.power.ls_secs"), "0.5s")).toThrow("whole seconds");
  });
});

describe("channels", () => {
  const text = `
channels:
  General: { passphrase: correct horse battery }
  Public: { name: "", psk: default }
nodes:
  a: { channels: [General, null, Public] }`;

  test("a passphrase is hashed between two copies of the name", () => {
    const key = createHash("sha256").update("Generalcorrect horse batteryGeneral").digest();
    expect(valuesOf(text)["channels[0].psk"]).toEqual(new Uint8Array(key));
  });

  test("the first is primary, and slots that are not named are disabled", () => {
    const values = valuesOf(text);
    expect([0, 1, 2, 3, 7].map((slot) => values[`channels[${slot}].role`])).toEqual([1, 0, 2, 0, 0]);
    expect([values["channels[2].name"], values["channels[2].psk"]]).toEqual(["", Uint8Array.of(1)]);
  });
});

describe("profiles", () => {
  const profiles = `
channels: { A: { psk: default, uplink_enabled: true }, B: { psk: none } }
profiles:
  base: { tags: [all], channels: [A], config: { lora: { region: US, hop_limit: 3 }, position: { fixed_position: false } } }
  eu: { profiles: [base], config: { lora: { region: EU_868 } } }
  far: { profiles: [base], tags: [far], config: { lora: { hop_limit: 6 } } }
nodes:
  a:
`;
  const lora = (values) => [values["config.lora.region"], values["config.lora.hop_limit"]];

  test.each([
    ["are merged in order, the node last", "profiles: [far]\n    config: { lora: { hop_limit: 0 } }", [1, 0]],
    ["merge a shared base once", "profiles: [eu, far]", [3, 6]],
    ["merge one that is named again", "profiles: [eu, base]", [1, 3]],
    ["lose a field to null", "profiles: [eu]\n    config: { lora: { region: null } }", [undefined, 3]],
    ["lose a section to null", "profiles: [eu]\n    config: { lora: ~ }", [undefined, undefined]],
    ["lose nothing to an empty heading", "profiles: [eu]\n    config:\n      lora:\n", [3, 3]],
  ])("%s", (_, node, expected) => {
    expect(lora(valuesOf(`${profiles}    ${node}`))).toEqual(expected);
  });

  test("a later list of channels replaces the earlier one whole", () => {
    const values = valuesOf(`${profiles}    profiles: [base]\n    channels: [B]`);
    expect([values["channels[0].name"], values["channels[0].uplink_enabled"]]).toEqual(["B", undefined]);
  });

  test("tags add up, and a location overrides a profile's flag", () => {
    const node = nodeOf(`${profiles}    profiles: [far]\n    tags: [x]\n    location: { lat: 1, lon: 2 }`);
    expect([node.tags, node.values.get("config.position.fixed_position").value]).toEqual([["all", "far", "x"], true]);
  });

  test("anchors and merge keys work", () => {
    const text =
      "nodes:\n  b: { config: { lora: &l { region: US, hop_limit: 2 } } }\n  a: { config: { lora: { <<: *l, hop_limit: 4 } } }";
    expect(lora(valuesOf(text))).toEqual([1, 4]);
  });

  test("nodes keep the order of the file, whatever their names", () => {
    const { nodes } = insistOnFleet(validate("nodes:\n  z:\n  12:\n  __proto__:\n  constructor:\n"));
    expect([...nodes.keys()]).toEqual(["z", "12", "__proto__", "constructor"]);
  });
});
