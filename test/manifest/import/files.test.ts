import { describe, expect, test } from "bun:test";
import { stringify } from "yaml";
import { encodeBase64 } from "../../../src/firmware/channel-keys.ts";
import { derivePublicKey } from "../../../src/firmware/identity.ts";
import { spawnFleet } from "../../helpers/cli.ts";
import { OFFICIAL, PROFILE, TEAM_URL, ZEROCOMM } from "./fixtures.ts";
import { base64Of, imported, keyOf, projectWith, urlOf } from "./project.ts";

const PUBLIC = { name: "", psk: Uint8Array.of(1), position_precision: 13 };
const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, "utf16le");
test.each([
  ["YAML", "in.yaml", OFFICIAL],
  ["UTF-16 with CRLF", "in.yaml", utf16(OFFICIAL.replaceAll("\n", "\r\n"))],
  ["UTF-16BE", "in.yaml", utf16(OFFICIAL).swap16()],
  ["a BOM and CR", "in.txt", `\ufeff${OFFICIAL.replaceAll("\n", "\r")}`],
  ["a code fence", "in.yaml", `\`\`\`yaml\n${OFFICIAL}\`\`\`\n`],
  ["a code page", "in.yaml", Buffer.from(OFFICIAL, "latin1"), "--encoding windows-1252"],
  ["a DeviceProfile", "in.cfg", PROFILE],
  ["a DeviceProfile under any name", "download", PROFILE],
])("%s gives the same node, with its secrets in the store", async (...[, file, content, flags]) => {
  const { node, declared, secret, contents, out, err, warnings } = await imported(content, { file, flags });
  expect(node()).toEqual({
    owner: { long_name: "Hütte Süd", short_name: "0009" },
    public_key: encodeBase64(derivePublicKey(keyOf(72))),
    private_key: { secret: "n-key" },
    channels: ["Team", "Ops"],
    admins: [base64Of(5)],
    location: { lat: 46.55, lon: -7.98, alt: 2100 },
    config: {
      device: { role: "CLIENT_MUTE" },
      network: { wifi_ssid: "hut", wifi_psk: { secret: "n-wifi-psk" } },
      lora: { region: "EU_868", modem_preset: "MEDIUM_FAST", hop_limit: 4 },
    },
  });
  expect(declared("channels").Team).toEqual({ psk: { secret: "team-psk" }, position_precision: 32 });
  const secrets = await Promise.all(["n-key", "n-wifi-psk", "team-psk", "ops-psk"].map(secret));
  expect(secrets).toEqual([base64Of(72), "01234567", base64Of(1), base64Of(2)]);
  const written = `${contents().filter(([name]) => name !== file)}${out}${err}`;
  for (const value of secrets) expect(written).not.toContain(value);
  expect(warnings).toEqual([]);
});

describe("files that people have", () => {
  test("removed and deprecated fields are dropped, and short intervals raised, each with its line", async () => {
    const { node, warnings } = await imported(`channelUrl: ${urlOf([PUBLIC]).replace("//", "//www.")}
ringtone: 24:d=32,o=5,b=565:f6,p,f6
canned_messages: Up|Down
config:
  lora: { region: US }
  position: { gpsEnabled: true }
  power: { meshSdsTimeoutSecs: 7200 }
moduleConfig:
  telemetry: { deviceUpdateInterval: 600 }
`);
    expect(node()).toEqual({
      config: { lora: { region: "US" }, position: { gps_mode: "ENABLED" } },
      module_config: { telemetry: { device_update_interval: "30m" } },
      canned_messages: ["Up", "Down"],
      ringtone: "24:d=32,o=5,b=565:f6,p,f6",
    });
    expect(warnings).toEqual([
      expect.stringMatching(/in.yaml:7: "config.power.meshSdsTimeoutSecs" is not a setting/),
      expect.stringMatching(/in.yaml:6: config.position.gps_enabled is deprecated.* for gps_mode/),
      expect.stringMatching(/in.yaml:9: .*device_update_interval: 600 .* would become 1800/),
    ]);
  });

  test("in a partial overlay, 0 is the default and the YAML wins over its URL", async () => {
    const { node, warnings } = await imported(`# start of Meshtastic configure yaml
channel_url: ${urlOf([PUBLIC], { region: 1, tx_power: 127, hop_limit: 5 })} # ours
config:
  lora: { txPower: 0, channelNum: 16 }
`);
    expect(node()).toEqual({ config: { lora: { region: "US", hop_limit: 5, channel_num: 16 } } });
    expect(warnings[0]).toEndWith("in.yaml:2: The channel URL has config.lora.tx_power: 127. The file's own 0 wins.");
  });

  test("a whole export leaves out what is false, and no region is not a region", async () => {
    const config = { bluetooth: { fixedPin: 123456 }, lora: { hopLimit: 3 }, position: { positionFlags: 811 } };
    Object.assign(config, { power: { lsSecs: 300 }, security: { serialEnabled: true } });
    config.lora.usePreset = true;
    const text = stringify({ owner: "A", config, module_config: { mqtt: { root: "msh" } } });
    const { node } = await imported(`# start of Meshtastic configure yaml\n${text}`);
    expect(node().config).toMatchObject({ bluetooth: { enabled: false }, lora: { tx_enabled: false } });
    expect(node().config.lora).not.toHaveProperty("region");
  });

  test("a list of pins is taken whole or not at all", async () => {
    const pins = (pin) => `remoteHardware: { enabled: true, availablePins: [{ gpioPin: ${pin}, name: gate }] }`;
    const [good, bad] = [await imported(pins(4)), await imported(pins("four"))];
    expect(good.node().module_config.remote_hardware.available_pins).toMatchObject([{ gpio_pin: 4, name: "gate" }]);
    expect(bad.node().module_config.remote_hardware).toEqual({ enabled: true });
    expect(bad.warnings).toEqual([expect.stringContaining("gpio_pin from 0 to 255")]);
  });

  test("a licensed owner's private channel is dropped, even when its key is withheld", async () => {
    const { node, err } = await imported("owner: { is_licensed: true }\nchannels: [{ name: Ops }]");
    expect(node()).toEqual({ owner: { is_licensed: true } });
    expect(err).toMatch(/may not encrypt. The channels are dropped/);
  });

  test("sections may stand at the top", async () => {
    const { node, warnings } = await imported(
      "Lora: { Region: us, hop_limit: 9 }\ndevice: { role: ROUTER, debug: no }",
    );
    expect(node()).toEqual({ config: { device: { role: "ROUTER" }, lora: { region: "US" } } });
    expect(warnings).toEqual([
      expect.stringMatching(/:1: config.lora.hop_limit must be from 0 to 7.* dropped/),
      expect.stringMatching(/:2: "device.debug" is not a setting/),
    ]);
  });

  test("a hand-written list of channels, and a quoted PIN with the mode that it needs", async () => {
    const { node, declared, secret } = await imported(`config:
  bluetooth: { mode: FIXED_PIN, fixed_pin: "731904" }
channels:
  - { index: 0, role: PRIMARY, settings: { name: LongFast } }
  - { index: 1, settings: { name: Ops, psk: "0x${keyOf(2).toString("hex")}" } }
`);
    expect(node().config).toEqual({ bluetooth: { mode: "FIXED_PIN", fixed_pin: { secret: "n-fixed-pin" } } });
    expect(declared("channels")).toEqual({ LongFast: { psk: "default" }, Ops: { psk: { secret: "ops-psk" } } });
    expect([await secret("n-fixed-pin"), await secret("ops-psk")]).toEqual(["731904", base64Of(2)]);
  });

  test.each([
    ["owner: A\nuserPrefs: { region: 1 }", /in.yaml:2: This is the format of firmware 1.x/],
    ["https://www.meshtastic.org/d/#CgUYAyIBAQ", /format of firmware 1.x/],
    ["# a template\n\nchannel_url: PASTE_URL_HERE\nowner: A", /in.yaml:3: This is not a channel URL/],
    [TEAM_URL.slice(0, 60), /cut short/],
    ["https://meshtastic.org/v/#CAE", /shares a contact/],
    ["Lora:\n  Module: sx1262", /in.yaml:1: This is meshtasticd's hardware configuration/],
    ["GPS:\n  SerialPath: /dev/ttyS0", /meshtasticd's/],
    ["Lora:\n#  Module: sx1262\nWebserver:\n#  Port: 443\nLogging:\n  LogLevel: info", /meshtasticd's/],
    ["nodes: { a: { tags: [x] } }", /a fleet manifest already/],
    ["owner: A\n---\nowner: B", /several YAML documents/],
    ["owner: A\nowner: B", /in.yaml:2:1: This key is already at/],
    ["config:\n\tlora: {}", /in.yaml:2:1: .*tabs/],
    ["", /holds no radio settings/],
    ["[".repeat(100_000), /nested more than 32/],
    ["x".repeat(2 ** 20 + 1), /the limit is 1048576/],
    [Buffer.from(OFFICIAL, "latin1"), /in.yaml:1:9: .*--encoding/],
    [PROFILE.subarray(0, 50), /neither a whole DeviceProfile nor text/],
    ["owner: A\nowner_short: \x1b[1mA", /line 2 holds a control character/],
    ["PK\x03\x04", /workbook/],
  ])("refusal %# names its cause and writes nothing", async (content, message) => {
    const { run, contents } = projectWith({ "in.yaml": content });
    const { code, err } = await run("import @in.yaml --name n");
    expect([code, err]).toEqual([1, expect.stringMatching(message)]);
    expect(contents()).toHaveLength(1);
  });
});

describe("ZeroComm", () => {
  test("its JSON, then its keys file", async () => {
    const keys = JSON.stringify({ private_key: base64Of(72), admin_keys: [base64Of(5)] });
    const file = JSON.stringify({ ...ZEROCOMM, mystery: 1 }, null, 1);
    const { node, run, secret, warnings } = await imported(file, { file: "a.json", files: { "keys.json": keys } });
    const settings = {
      id: "!a1b2c3d4",
      owner: { long_name: "Café", short_name: "12e3" },
      channels: ["General", null, "Priority"],
      config: {
        position: { gps_mode: "ENABLED", gps_update_interval: "1m" },
        lora: { region: "US", modem_preset: "MEDIUM_FAST", tx_power: 20 },
        bluetooth: { mode: "RANDOM_PIN" },
      },
    };
    expect(node()).toEqual(settings);
    expect(warnings).toEqual([expect.stringContaining('"mystery" is not a setting')]);
    expect((await run("import @keys.json --name n --update")).code).toBe(0);
    expect(node()).toMatchObject({ ...settings, private_key: { secret: "n-key" }, admins: [base64Of(5)] });
    expect(await secret("n-key")).toBe(base64Of(72));
  });

  test("saved without keys, it says which secrets to set", async () => {
    const channels = ZEROCOMM.channels.map((channel) => ({ ...channel, psk_b64: "" }));
    const { declared, err } = await imported(JSON.stringify({ ...ZEROCOMM, channels }));
    expect(declared("channels").General.psk).toEqual({ secret: "general-psk" });
    expect(err).toContain("fleet secret set general-psk");
  });
});

test("a URL on stdin stays out of the shell's history", async () => {
  const { root, env, node } = projectWith();
  const { code } = await spawnFleet(["import", "-", "--name", "n"], { cwd: root, env, stdin: `${TEAM_URL}\r\n` });
  expect([code, node().channels]).toEqual([0, ["Team", "Ops"]]);
});
