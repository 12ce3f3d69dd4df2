import { describe, expect, test } from "bun:test";
import { create } from "@bufbuild/protobuf";
import { nodeNumberOf } from "../../src/firmware/identity.ts";
import { ChannelSchema, Preset, RebroadcastMode } from "../../src/firmware/protobufs.ts";
import { wrapConfig, wrapModule } from "../../src/firmware/settings.ts";
import { listen, row, withChannel } from "./listener.ts";

const GET_OWNER = { case: "getOwnerRequest", value: true };
const BEGIN = { case: "beginEditSettings", value: true };
const COMMIT = { case: "commitEditSettings", value: true };
const RING = { case: "setRingtoneMessage", value: "a:d=4:c" };
const NEW_KEY = new Uint8Array(32).fill(9);

const setChannel = (settings) => ({ case: "setChannel", value: create(ChannelSchema, { role: 1, settings }) });
function setConfig(radio, section, changes) {
  const value = wrapConfig(radio.device.ram, section);
  value.payloadVariant.value = { ...value.payloadVariant.value, ...changes };
  return { case: "setConfig", value };
}

/** A gateway that holds the passkey of the last radio in a row. */
async function administered(setups, options) {
  const world = row(setups, options);
  const [gateway, target] = [world.radios[0], world.radios.at(-1)];
  const client = listen(gateway);
  const first = await client.admin(target, GET_OWNER);
  return {
    ...world,
    gateway,
    target,
    client,
    first,
    reads: async () => Boolean((await client.admin(target, GET_OWNER)).value),
  };
}

describe("acknowledgements over LoRa", () => {
  test("through relays, a read gets an implicit acknowledgement and then its data", async () => {
    const { first } = await administered([{}, {}, {}, { name: "Ridge" }]);
    expect(first.verdicts).toEqual(["own NONE", "ADMIN_APP"]);
    expect(first.value.longName).toBe("Ridge");
  });

  test("through a relay, nothing comes from the target for an applied write", async () => {
    const { client, target } = await administered([{}, {}, {}]);
    expect((await client.admin(target, RING)).verdicts).toEqual(["own NONE"]);
    expect(target.device.flash.ringtone).toBe(RING.value);
  });

  test("without want_response, the target acknowledges a write that it has refused", async () => {
    const { client, target } = await administered([{}, {}, {}]);
    target.powerCycle();
    expect((await client.admin(target, RING, { wantResponse: false })).verdicts).toEqual(["own NONE", "NONE"]);
    expect((await client.admin(target, RING)).verdicts).toEqual(["own NONE", "ADMIN_BAD_SESSION_KEY"]);
    expect(target.stats.writes).toBe(0);
  });

  test("the implicit acknowledgement comes for a target that is switched off", async () => {
    const { client, target } = await administered([{}, {}, {}]);
    target.powerOff();
    expect((await client.admin(target, GET_OWNER)).verdicts).toEqual(["own NONE"]);
  });

  test("before 2.7.6 the target's verdict on a write arrives", async () => {
    const { client, target } = await administered([{}, {}, { version: 2_006_011 }]);
    const slot8 = { case: "setChannel", value: { index: 8 } };
    expect((await client.admin(target, RING)).verdicts).toEqual(["own NONE", "NONE"]);
    expect((await client.admin(target, slot8)).verdicts).toEqual(["own NONE", "BAD_REQUEST"]);
  });

  test.each([
    [true, "ADMIN_APP"],
    [false, "NOT_AUTHORIZED"],
  ])("a channel named admin, with admin_channel_enabled %p, gives %s", async (adminChannelEnabled, verdict) => {
    const configure = (settings) => {
      withChannel(0, { name: "admin" })(settings);
      Object.assign(settings.config.security, { adminChannelEnabled });
    };
    const { first } = await administered([{ configure }, { configure, admins: [] }]);
    expect(first.verdicts).toEqual([verdict]);
  });
});

describe("moving a node to other settings", () => {
  test("a staged preset waits for the commit, which retunes before the restart", async () => {
    const { client, target, gateway, reads, clock } = await administered([{}, {}]);
    await client.admin(target, BEGIN);
    await client.admin(target, setConfig(target, "lora", { modemPreset: Preset.SHORT_FAST }));
    expect(await reads()).toBe(true);
    const { id } = await client.admin(target, COMMIT, { wantResponse: false, waitMs: 3000 });
    expect([target.stats.reboots, target.tuner.tuning.modem.name]).toEqual([0, "ShortFast"]);
    await clock.advance(40_000);
    expect(client.verdicts(id)).toEqual(["own MAX_RETRANSMIT"]);
    expect(await reads()).toBe(false);

    gateway.write(setConfig(gateway, "lora", { modemPreset: Preset.SHORT_FAST }));
    await clock.advance(10_000);
    expect((await listen(gateway).admin(target, GET_OWNER)).verdicts).toEqual(["ADMIN_APP"]);
  });

  test("a staged primary channel silences errors at once, and moves the frequency at the commit", async () => {
    const { client, target, reads } = await administered([{}, {}, {}]);
    await client.admin(target, BEGIN);
    await client.admin(target, setChannel({ name: "Moved", psk: NEW_KEY }));
    expect((await client.admin(target, RING, { wantResponse: false })).verdicts).toEqual(["own NONE"]);
    expect(await reads()).toBe(true);
    await client.admin(target, COMMIT);
    expect(target.device.flash.channels[0].settings.name).toBe("Moved");
    expect(await reads()).toBe(false);
  });

  test("a staged tx_enabled acts at once, and a power cut undoes it", async () => {
    const { client, target, reads } = await administered([{}, {}]);
    await client.admin(target, BEGIN);
    await client.admin(target, setConfig(target, "lora", { txEnabled: false }));
    expect(await reads()).toBe(false);
    target.powerCycle();
    expect(await reads()).toBe(true);
  });

  test.each([
    ["ALL", true, true],
    ["CORE_PORTNUMS_ONLY", false, true],
    ["LOCAL_ONLY", true, true],
    ["LOCAL_ONLY", false, false],
    ["KNOWN_ONLY", true, true],
    ["KNOWN_ONLY", false, false],
    ["NONE", true, false],
  ])("a relay on another key under %s, knowing the ends: %p, passes admin: %p", async (mode, knows, passes) => {
    const configure = (settings) => {
      withChannel(0, { psk: NEW_KEY })(settings);
      settings.config.device.rebroadcastMode = RebroadcastMode[mode];
    };
    const { mesh, radios } = row([{}, { configure }, {}], { strangers: true });
    mesh.introduce(knows ? radios : [radios[0], radios[2]]);
    const client = listen(radios[0]);
    expect(Boolean((await client.admin(radios[2], GET_OWNER, { wantAck: false })).value)).toBe(passes);
    // A neighbour's retransmission is relayed without the checks that its first copy failed.
    expect(Boolean((await client.admin(radios[2], GET_OWNER)).value)).toBe(mode !== "NONE");
  });

  test("a learned relay that has gone costs two transmissions, and the third floods", async () => {
    const { mesh, client, radios, gateway, target } = await administered([{}, {}, {}]);
    const spare = mesh.add();
    radios[1].powerOff();
    mesh.chain([gateway, spare, target]);
    const asked = [];
    mesh.watch(
      (sender, { nextHop, content }) => sender === gateway && content.data.wantResponse && asked.push(nextHop),
    );
    expect((await client.admin(target, GET_OWNER, { waitMs: 90_000 })).value).toBeDefined();
    expect(asked).toEqual([2, 2, 0]);
  });
});

describe("a fault of the target meets a remote write", () => {
  test.each([
    ["drop-request", { writes: 0, reboots: 0 }, ["own MAX_RETRANSMIT"]],
    ["drop-reply", { writes: 1, reboots: 0 }, ["own MAX_RETRANSMIT"]],
    ["ignore-write", { writes: 0, reboots: 0 }, ["NONE"]],
    ["refuse", { writes: 0, reboots: 0 }, ["NONE"]],
    ["drop-link", { writes: 1, reboots: 0 }, []],
    ["hang", { writes: 0, reboots: 0 }, ["own MAX_RETRANSMIT"]],
    // The retransmission meets a radio that has forgotten both the packet and the passkey.
    ["power-cut", { writes: 0, reboots: 1 }, ["ADMIN_BAD_SESSION_KEY"]],
  ])("%s", async (fault, stats, verdicts) => {
    const { client, target } = await administered([{}, { faults: (_, nth) => (nth === 2 ? fault : undefined) }]);
    expect((await client.admin(target, RING)).verdicts).toEqual(verdicts);
    expect(target.stats).toMatchObject(stats);
    expect(client.wasDropped).toBe(fault === "drop-link");
  });
});

test("a node with no canned message module acknowledges their getter, and never answers", async () => {
  const { client, target } = await administered([{}, { noCannedMessages: true }]);
  const { verdicts, value } = await client.admin(target, {
    case: "getCannedMessageModuleMessagesRequest",
    value: true,
  });
  expect([verdicts, value]).toEqual([["NONE"], undefined]);
});

test("a factory reset over the air is saved, and the acknowledgement crashes the node", async () => {
  const { client, target } = await administered([{}, { name: "Ridge" }]);
  await client.admin(target, { case: "factoryResetConfig", value: 1 });
  expect([target.stats.crashes, target.device.ram.owner.longName]).toEqual([1, "Meshtastic 3302"]);
});

describe("firmware 2.8", () => {
  const configure = ({ config }) => Object.assign(config.network, { wifiPsk: "hunter22" });
  const get = async (client, target, kind, value) => (await client.admin(target, { case: kind, value })).value;

  test("secrets are masked for a remote reader only, and survive being written back", async () => {
    const { client, target } = await administered([{}, { version: 2_008_000, configure }]);
    const before = target.device.ram;
    const sections = [
      await get(client, target, "getConfigRequest", 3),
      await get(client, target, "getConfigRequest", 7),
      await get(client, target, "getModuleConfigRequest", 0),
    ];
    const [network, security, mqtt] = sections.map(({ payloadVariant }) => payloadVariant.value);
    expect([network.wifiPsk, security.privateKey.length, mqtt.password]).toEqual(["sekrit", 0, "sekrit"]);

    await client.admin(target, BEGIN, { waitMs: 10_000 });
    for (const [index, value] of sections.entries()) {
      await client.admin(target, { case: index < 2 ? "setConfig" : "setModuleConfig", value }, { waitMs: 10_000 });
    }
    await client.admin(target, COMMIT);
    expect(target.stats).toMatchObject({ writes: 5, reboots: 1 });
    expect(target.device.ram.config).toEqual(before.config);
    expect(wrapModule(target.device.ram, "mqtt")).toEqual(wrapModule(before, "mqtt"));
    expect((await get(listen(target), target, "getConfigRequest", 3)).payloadVariant.value.wifiPsk).toBe("hunter22");
  });

  test("a new key gives a new number, under which the node is reached once it is known", async () => {
    const { client, target, mesh, reads } = await administered([{}, { version: 2_008_000 }]);
    const old = target.nodeNumber;
    await client.admin(target, setConfig(target, "security", { privateKey: NEW_KEY, publicKey: new Uint8Array() }));
    expect(target.nodeNumber).not.toBe(old);
    expect(target.nodeNumber).toBe(nodeNumberOf(target.publicKey));
    expect((await client.admin({ nodeNumber: old }, GET_OWNER)).value).toBeUndefined();
    mesh.introduce();
    expect(await reads()).toBe(true);
  });
});
