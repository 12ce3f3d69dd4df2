import { describe, expect, test } from "bun:test";
import { writeUnfinished } from "../../src/apply/journal.ts";
import { encodeBase64 } from "../../src/firmware/channel-keys.ts";
import { decodeChannelUrl } from "../../src/firmware/channel-url.ts";
import { formatNodeId } from "../../src/firmware/node-id.ts";
import { getChannelUrl, setChannelUrl } from "../../src/operate/channel-url.ts";
import { fieldAt } from "../../src/operate/paths.ts";
import { getSettings, setOwner, setSettings } from "../../src/operate/settings.ts";
import { valueOn, valuesOn } from "../helpers/bench.ts";
import { cabled, mesh, refusal } from "./bench.ts";

const KEY = Buffer.alloc(32, 7).toString("base64");
const TEAM = {
  define: { Team: { psk: KEY } },
  channels: ["Team"],
  config: {
    lora: { region: "EU_868", hop_limit: 4 },
    display: { screen_on_secs: 90 },
    power: { ls_secs: 600 },
    network: { wifi_enabled: true, wifi_ssid: "hut", wifi_psk: "the hut's password" },
  },
};

test.each([
  ["lora.hopLimit", "config.lora.hop_limit"],
  ["Config.LoRa.HOP-LIMIT", "config.lora.hop_limit"],
  ["mqtt.enabled", "module_config.mqtt.enabled"],
  ["moduleConfig.externalNotification.output", "module_config.external_notification.output"],
  ["channels.1.name", "channels[1].name"],
  ["admins", "config.security.admin_key"],
])("the path %s is %s", (typed, path) => expect(fieldAt(typed).path).toBe(path));

describe("get", () => {
  test("gives the truth where the handshake lies, and whole sections", async () => {
    const { run } = await cabled(TEAM);
    const { values } = await run(getSettings, ["power.ls_secs", "lora"]);
    expect(values).toMatchObject({ "config.power.ls_secs": 600, "config.lora.region": "EU_868" });
    expect(values).not.toHaveProperty(["config.device.role"]);
  });

  test("masks secrets unless asked, and the private key always", async () => {
    const { run, radio } = await cabled(TEAM);
    const [masked, open] = [await run(getSettings, []), await run(getSettings, [], { includeSecrets: true })];
    for (const secret of [KEY, "the hut's password"]) {
      expect(JSON.stringify(masked)).not.toContain(secret);
      expect(JSON.stringify(open)).toContain(secret);
    }
    expect(JSON.stringify([masked, open])).not.toContain(valueOn(radio, "config.security.private_key"));
  });

  test("over the air reads only what is asked for, and names what cannot be read", async () => {
    const { run, radios } = await mesh();
    const read = await run(getSettings, "b0", ["lora.region", "favorites"]);
    expect(read).toMatchObject({ name: "b0", values: { "config.lora.region": "US" }, unreadable: ["favorites"] });
    expect(radios.b0.stats.adminMessages).toBe(1);
  });
});

describe("set", () => {
  test("changes that value alone, on flash, and says that it is drift", async () => {
    const { run, radio } = await cabled(TEAM);
    const before = valuesOn(radio);
    const changed = await run(setSettings, { "lora.hop_limit": "5" });
    expect(changed).toMatchObject({ status: "applied", writes: 1, reboots: 0 });
    expect(changed.drift).toEqual([{ path: "config.lora.hop_limit", declared: 4, origin: expect.any(String) }]);
    expect(valuesOn(radio)).toEqual({ ...before, "config.lora.hop_limit": 5 });
    expect(valueOn(radio, "config.lora.hop_limit", "flash")).toBe(5);
    expect(await run(setSettings, { "lora.hop_limit": 5 })).toMatchObject({ status: "in-sync", drift: changed.drift });
    expect((await run(setSettings, { "lora.hop_limit": 4, "device.tzdef": "UTC0" })).drift).toEqual([]);
  });

  test("counts what the firmware changes on its own as drift, and a dry run writes nothing", async () => {
    const { run, radio } = await cabled(TEAM);
    const { writes } = radio.stats;
    const { status, drift } = await run(setSettings, { "device.role": "router" }, { dryRun: true });
    expect([status, radio.stats.writes]).toEqual(["changes", writes]);
    expect(drift.map(({ path }) => path)).toEqual(["config.display.screen_on_secs", "config.power.ls_secs"]);
  });

  test("fails when the radio acknowledges a write and does not keep it", async () => {
    const { run, radio } = await cabled(TEAM);
    radio.faults = (request) => (request.case === "setConfig" ? "ignore-write" : undefined);
    expect(await refusal(run(setSettings, { "lora.hop_limit": 5 }))).toMatch(/^not-verified.*read back as 4, not 5/s);
  });

  test.each([
    [{ "lora.hop_limt": 5 }, /^usage.*Did you mean "lora.hop_limit"/],
    [{ hop_limit: 5 }, /^usage.*Did you mean "(config.)?lora.hop_limit"/],
    [{ lora: 5 }, /^usage.*is a section/],
    [{ "lora.hop_limit": 9 }, /^usage.*from 0 to 7/],
    [{ "lora.hop_limit": 2, "config.lora.hopLimit": 3 }, /^usage.*given twice/],
    [{ "owner.long_name": ["a", "b"] }, /^usage.*not a list/],
    [{ "owner.long_name": null }, /^usage.*needs a value/],
    [{ "device.node_info_broadcast_secs": 60 }, /^refused.*would become 3600/],
    [{ "security.private_key": KEY }, /^usage.*fleet keys/],
    [{ "mqtt.password": { file: "notes.txt" } }, /^usage.*secret: NAME/],
    [{ "location.lat": 46 }, /^usage.*both location.lat and location.lon/],
    [{ "network.wifi_enabled": false }, /^refused.*--allow-lockout/],
    [{}, /^usage.*nothing to set/],
  ])("refuses %j before any write", async (settings, message) => {
    const { run, radio } = await cabled(TEAM);
    const { writes } = radio.stats;
    expect(await refusal(run(setSettings, settings))).toMatch(message);
    expect(radio.stats.writes).toBe(writes);
  });

  test("writes a location and an owner, and keeps the owner's other flags", async () => {
    const { run, radio } = await cabled({ ...TEAM, owner: { is_unmessagable: true } });
    await run(setSettings, { "location.lat": "46.5", "location.lon": "-7.25" });
    await run(setOwner, { shortName: "0009" });
    expect(valuesOn(radio)).toMatchObject({
      "location.lon": -7.25,
      "config.position.fixed_position": true,
      "owner.short_name": "0009",
      "owner.is_unmessagable": true,
    });
  });

  test("does not commit the half of an apply that was cut short", async () => {
    const { run, radio, state } = await cabled(TEAM);
    const id = formatNodeId(radio.nodeNumber);
    writeUnfinished(state, { node: "a", id, startedAt: "", snapshot: "1", commit: null, uncommitted: true });
    expect(await refusal(run(setSettings, { "lora.hop_limit": 5 }))).toContain("Run fleet apply a first");
  });

  test("works over a lossy mesh, and takes node names in lists", async () => {
    const { run, radios } = await mesh({ loss: 0.1 });
    const changed = await run(setSettings, "b0", { "display.screen_on_secs": "2m", admins: "gw, a0" });
    expect(changed).toMatchObject({ status: "applied", reboots: 1 });
    expect(valueOn(radios.b0, "config.display.screen_on_secs", "flash")).toBe(120);
    expect(valueOn(radios.b0, "config.security.admin_key")).toEqual(
      [radios.gw, radios.a0].map(({ publicKey }) => encodeBase64(publicKey)),
    );
    await run(setSettings, "gw", { ignored: ["b0"] });
    expect(valueOn(radios.gw, "ignored")).toEqual([formatNodeId(radios.b0.nodeNumber)]);
  });

  test("says which values cannot be read back over the air", async () => {
    const { run, radios } = await mesh();
    const { unverified } = await run(setSettings, "b0", { "location.lat": 46.5, "location.lon": 8 });
    expect([unverified, valueOn(radios.b0, "location.lat", "flash")]).toEqual([["location.lat", "location.lon"], 46.5]);
  });

  test.each([
    ["b0", { "lora.modem_preset": "SHORT_FAST" }],
    ["b0", { "lora.tx_enabled": false }],
    ["b0", { admins: [] }],
    ["a0", { "device.role": "CLIENT_MUTE" }],
    ["gw", { "lora.modem_preset": "SHORT_FAST" }],
    ["gw", { "channels.0.name": "Other" }],
  ])("does not strand a node by giving %s %j", async (name, settings) => {
    const { run, radios } = await mesh();
    expect(await refusal(run(setSettings, name, settings))).toContain("--allow-lockout");
    expect(radios[name].stats.writes).toBe(0);
  });
});

describe("channel URLs", () => {
  test("one with a secret key is withheld unless asked for, and puts another radio on the same air", async () => {
    const [first, second] = [await cabled(TEAM), await cabled({})];
    expect(await first.run(getChannelUrl)).toMatchObject({ url: null, channels: [{ index: 0, name: "Team" }] });
    const { url } = await first.run(getChannelUrl, { includeSecrets: true });
    expect((await second.run(getChannelUrl)).url).toStartWith("https://meshtastic.org/e/#");
    expect(await second.run(setChannelUrl, url)).toMatchObject({ status: "applied", reboots: 1 });
    const copy = await second.run(getChannelUrl, { includeSecrets: true });
    expect(decodeChannelUrl(copy.url).channels).toEqual(decodeChannelUrl(url).channels);
    expect(valuesOn(second.radio)).toMatchObject({ "config.lora.region": "EU_868", "config.lora.hop_limit": 4 });
  });

  test("add=true fills a free slot once, and leaves the rest", async () => {
    const [first, { run, radio }] = [await cabled(TEAM), await cabled()];
    const url = (await first.run(getChannelUrl, { includeSecrets: true })).url.replace("#", "?add=true#");
    await run(setChannelUrl, url);
    expect(valuesOn(radio)).toMatchObject({
      "channels[0].psk": "default",
      "channels[1].psk": KEY,
      "channels[1].role": "SECONDARY",
      "config.lora.region": "US",
    });
    expect((await run(setChannelUrl, url)).status).toBe("in-sync");
    expect((await run(getChannelUrl)).url).toBeNull();
    expect(decodeChannelUrl((await run(getChannelUrl, { primaryOnly: true })).url).channels).toHaveLength(1);
  });
});
