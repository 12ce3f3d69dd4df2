import { describe, expect, test } from "bun:test";
import { formatProblem } from "../../src/manifest/problems.ts";
import { validate } from "../helpers/bench.ts";

const KEY = Buffer.alloc(32, 7).toString("base64");
const linesOf = (text, severity = "error") =>
  validate(text)
    .problems.filter((problem) => problem.severity === severity)
    .map(formatProblem);
const node = (line) => `nodes:\n  a:\n    ${line}\n`;
const lora = (fields) => node(`config: { lora: { ${fields} } }`);
const withChannel = (channel, line) => `channels:\n  C: ${channel}\n${node(`channels: [C]\n    ${line}`)}`;

describe("errors give the place, the cause and the cure", () => {
  test.each([
    [lora("hop_limt: 3"), '3:23: error: Unknown key "hop_limt" in config.lora. Did you mean "hop_limit"?'],
    [lora("role: ROUTER"), "It belongs under config.device."],
    [lora("region: EU_886"), /3:31: error: config.lora.region must be one of .* Did you mean "EU_868"\?/],
    [lora("hop_limit: 9"), "3:34: error: config.lora.hop_limit must be from 0 to 7, not 9."],
    [lora("hop_limit: 2.5"), "must be a whole number, not 2.5."],
    [lora("hop_limit: 1, hopLimit: 2"), "3:37: error: This key is already at fleet.yaml:3:23."],
    [
      lora("region: EU_868, modem_preset: SHORT_TURBO"),
      "would become LONG_FAST, set by the firmware as EU_868 is too narrow",
    ],
    [lora("region: EU_868, tx_power: 30"), "it would become 27, set by the firmware to the power limit of EU_868"],
    [lora("region: US, channel_num: 105"), "US has frequency slots 1 to 104 at 250 kHz"],
    [lora("use_preset: false, bandwidth: 0"), "The firmware crashes without a preset or a bandwidth."],
    [lora("use_preset: false, bandwidth: 100"), "a LoRa chip has only the bandwidths"],
    [lora("use_preset: true, spread_factor: 7"), "it would become 11, set by the firmware to match the preset"],
    [lora("modem_preset: VERY_LONG_SLOW"), "that preset was removed"],
    [node("config: { device: { node_info_broadcast_secs: 60 } }"), "60 would not be kept: it would become 3600"],
    [node("config: { device: { role: REPEATER } }"), "it would become CLIENT"],
    [node("config: { device: { role: ROUTER, rebroadcast_mode: NONE } }"), "it would become ALL"],
    [node("config: { bluetooth: { fixed_pin: 012345 } }"), "a Bluetooth PIN has six digits"],
    [node("config: { security: { is_managed: true } }\n    admins: []"), "managed mode needs an admin key"],
    [node("config: { device: { role: CLIENT_BASE } }\n    firmware: 2.6.x"), "needs firmware 2.7.10"],
    [node("module_config: { serial: { override_console_serial_port: true } }"), "needs the mode NMEA"],
    [node("owner: { short_name: äöü }"), "3:26: error: owner.short_name is 6 bytes long in UTF-8, and the limit is 4."],
    [node("owner: { long_name: ' ' }"), "cannot be blank"],
    [node("owner:\n      long_name: #1 team"), "4:7: error: long_name has no value."],
    [node("location: { lat: 1 }"), "needs both lat and lon"],
    [node("location: { lat: 1, lon: 1 }\n    config: { position: { fixed_position: false } }"), "add location: null"],
    [node("connect: 192.168.1.20"), "is not an address"],
    [node("id: abc"), 'must be a node id of ! and 8 hex digits, such as "!a1b2c3d4"'],
    [node("firmware: latest"), "must be a version or a range"],
    [`${node("profiles: [bse]")}profiles: { base: {} }`, 'There is no profile "bse". Did you mean "base"?'],
    [`${node("favorites: [b]")}  b:`, 'The node "b" needs an id'],
    [node('favorites: ["!00000009"]\n    ignored: [9]'), "both a favourite and ignored"],
    [`${node("via: gatway")}  gateway:`, 'There is no node "gatway". Did you mean "gateway"?'],
    [node("via: a"), "via goes round in a circle: a → a."],
    [`${node("via: b\n    connect: tcp://h")}  b:`, "has both connect and via"],
    [`${node("id: 5")}  b: { id: 5 }`, "4:12: error: b has the same id as a (fleet.yaml:3:9)."],
    [`${node("connect: tcp://H")}  b: { connect: 'tcp://h:4403' }`, "b has the same address as a"],
    [`${node(`public_key: ${KEY}`)}  b: { public_key: ${KEY} }`, "b has the same public key as a"],
    [`${node("private_key: { env: K }")}  b: { private_key: { env: K } }`, "b has the same private key as a"],
    [node(`private_key: ${KEY}\n    public_key: ${KEY}`), "does not belong to this node's private_key"],
    ["profiles: { p: { private_key: { env: K } } }", "never allowed in a profile"],
    ["profiles: { p: { config: { security: { private_key: { env: K } } } } }", "never allowed in a profile"],
    ["profiles: { p: { profiles: [p] } }", 'The profile "p" uses itself: p → p.'],
    [withChannel("{ psk: { env: K } }", "owner: { is_licensed: true }"), "as a licensed owner may not encrypt"],
    [
      withChannel("{ name: '', psk: default }", "module_config: { telemetry: { device_update_interval: 60 } }"),
      "would become 1800",
    ],
    [withChannel("{ name: Default, psk: none }", ""), "as that name is reserved"],
    [withChannel("{}", ""), "needs a psk or a passphrase"],
    ["channels: { TwelveLetter: { psk: none } }", "is 12 bytes long in UTF-8, and the limit is 11"],
    ["version: 2", "Update fleet."],
    ["owner: Bob\n", "run fleet import"],
    ["agent: { node: nobody }", 'There is no node "nobody".'],
    ["- a list", "A manifest is a map"],
    ["nodes:\n\ta:", "2:1: error: YAML does not allow tabs"],
    ["nodes:\n<<<<<<< HEAD\n  a:\n=======\n", "2:1: error: This is an unresolved merge conflict."],
    [`nodes: ${"[".repeat(100_000)}`, "nested more than 32 levels deep"],
    ["nodes: &a { <<: *a }", "refer to themselves"],
  ])("%#", (text, expected) => {
    const lines = linesOf(text);
    expect(lines).toHaveLength(1);
    expect(lines[0]).toMatch(expected);
  });

  test("an alias bomb is refused", () => {
    const layers = Array.from(
      { length: 14 },
      (_, at) => `  p${at + 1}: &p${at + 1} { <<: [${Array(9).fill(`*p${at}`)}] }`,
    );
    expect(linesOf(`profiles:\n  p0: &p0 { tags: [a] }\n${layers.join("\n")}`)).toEqual([
      expect.stringContaining("expand to more than 500000"),
    ]);
  });

  test("all come at once, and a fault in a shared profile only once", () => {
    const text = `profiles:\n  p: { config: { device: { role: REPEATER }, lora: { hop_limit: 8 } } }\nnodes:\n  a: { profiles: [p], idd: 1 }\n  b: { profiles: [p, q] }`;
    expect(linesOf(text).map((line) => line.split(": ")[0])).toEqual([
      "fleet.yaml:2:34",
      "fleet.yaml:2:65",
      "fleet.yaml:4:23",
      "fleet.yaml:5:22",
    ]);
  });
});

test.each([
  lora("region: EU_868, tx_power: 0, bandwidth: 0, spread_factor: 0, coding_rate: 0"),
  `${lora("region: EU_868, tx_power: 30")}    owner: { is_licensed: true }`,
  node("config: { device: { role: REPEATER } }\n    firmware: '<2.7'"),
  withChannel("{ psk: none }", "owner: { is_licensed: true }"),
  withChannel("{ psk: { env: K } }", "module_config: { telemetry: { device_update_interval: 60 } }"),
  "",
  "# nothing yet\n---\nnodes:\n---\nversion: 1\n",
])("valid %#", (text) => {
  expect(linesOf(text)).toEqual([]);
});

test.each([
  [withChannel("{ passphrase: hunter2 }", ""), ["is weak", "written in clear"]],
  [withChannel("{ psk: default, position_precision: 32 }", ""), ["shares an exact position"]],
  [withChannel("{ psk: { env: K }, position_precision: 32 }", ""), []],
  [node("ringtone: a:d=4:c"), ["external_notification.enabled"]],
  [
    `${withChannel("{ psk: { env: K } }", "config: { lora: { region: US } }")}  b: { channels: [C], config: { lora: { region: US, modem_preset: SHORT_FAST } } }`,
    ['b and a share the channel "C" but cannot hear each other'],
  ],
])("warnings %#", (text, expected) => {
  expect(linesOf(text, "warning")).toEqual(expected.map((part) => expect.stringContaining(part)));
});

test.each([
  "psk: hunter2hunter2!",
  "psk: [hunter2]",
  "psk: { hunter2 }",
  "passphrase: *hunter2",
  "passphrase: !secret hunter2",
  'passphrase: "hunter2\\q"',
  "passphrase: @hunter2",
  "passphrase: |hunter2",
  "passphrase: hunter2: x",
])("no error repeats the secret in %s", (line) => {
  const { problems } = validate(`channels:\n  C:\n    ${line}\n`);
  expect(problems.some(({ severity }) => severity === "error")).toBe(true);
  expect(JSON.stringify(problems)).not.toContain("hunter2");
});
