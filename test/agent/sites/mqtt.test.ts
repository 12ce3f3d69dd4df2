import { expect, test } from "bun:test";
import { proxyWishOf } from "../../../src/agent/sites/proxy-wish.ts";
import { readSites } from "../../../src/agent/sites/read.ts";
import { say } from "../../../src/sim/say.ts";
import { VirtualRadio } from "../../../src/sim/virtual-radio.ts";
import { systemClock } from "../../../src/support/clock.ts";
import { VirtualClock } from "../../../src/support/virtual-clock.ts";
import { agentOnMesh, eventually } from "../../helpers/agent.ts";
import { ACCOUNT, startMosquitto } from "../../helpers/mosquitto.ts";
import { describeWith } from "../../helpers/programs.ts";
import { seatAt } from "../../helpers/seat.ts";

const login = (url, rest) => ({ url, username: ACCOUNT.username, password: { env: "BROKER" }, ...rest });
const site = (mqtt, { password = ACCOUNT.password, ...rest } = {}) =>
  agentOnMesh({
    clock: systemClock,
    peers: {},
    services: ["mqtt", "drift"],
    env: { BROKER: password },
    agent: { drift: "report", mqtt },
    ...rest,
  });
const readOne = async ({ agent }) => (await readSites(agent)).sites[0];

describeWith(["mosquitto", "mosquitto_passwd", "openssl"], "with a broker", () => {
  test("a site's status is retained, without values, and stays when it goes offline", async () => {
    const broker = await startMosquitto();
    const bench = await site(login(broker.url, { topic: "rescue/fleet" }), {
      nodes: { gw: { location: { lat: 46.55, lon: 7.98 } } },
    });
    await eventually(async () => (await readOne(bench)).status?.nodes[0]?.report);
    expect(await readOne(bench)).toMatchObject({
      site: "gw",
      state: "online",
      status: { link: { connected: true }, nodes: [{ report: { status: "changes" } }] },
    });
    await bench.stop();
    expect(await readOne(bench)).toMatchObject({ state: "offline", status: { nodes: [{ name: "gw" }] } });

    const { messages, client } = await broker.subscribe("#");
    await eventually(() => messages.length === 2);
    expect(messages.map(({ topic }) => topic).sort()).toEqual(["rescue/fleet/gw/presence", "rescue/fleet/gw/status"]);
    expect(messages.map(({ payload }) => payload).join()).toMatch(/^(?!.*46\.55).*location\.lat/);
    await client.publishAsync("rescue/fleet/gw/status", '{"version":1,"at":1,"status":{"nodes":7}}', {
      retain: true,
      qos: 1,
    });
    expect(await readSites(bench.agent)).toMatchObject({
      sites: [{ status: null }],
      errors: [expect.stringContaining("damaged")],
    });
  });

  test("a broker that restarts gets the status again", async () => {
    const broker = await startMosquitto();
    const bench = await site(login(broker.url));
    await eventually(() => bench.logs.join("").includes("mqtt: Connected"));
    await broker.stop();
    expect((await readSites(bench.agent)).errors).toEqual([expect.stringContaining(`Cannot use ${broker.url}`)]);
    await broker.start();
    const { messages } = await broker.subscribe("fleet/gw/status");
    await eventually(() => messages.length > 0);
  });

  test("TLS takes the declared authority and no other, and a wrong password is named and never shown", async () => {
    const { tlsPort, ca, url } = await startMosquitto({ tls: true });
    const secure = `mqtts://127.0.0.1:${tlsPort}`;
    const [trusting, doubting, wrong] = [
      await site(login(secure, { ca })),
      await site(login(secure)),
      await site(login(url), { password: "mistyped" }),
    ];
    await eventually(async () => (await readOne(trusting)).state === "online");
    expect((await readSites(doubting.agent)).errors).toEqual([expect.stringMatching(/self.signed/i)]);
    await eventually(() => /not authorized/i.test(wrong.logs.join("")));
    expect(wrong.logs.join("")).not.toContain("mistyped");
  });

  test("two radios without a network talk through their agents and the broker", async () => {
    const broker = await startMosquitto();
    const configure = ({ modules, channels }) => {
      Object.assign(modules.mqtt, {
        ...ACCOUNT,
        enabled: true,
        proxyToClientEnabled: true,
        address: `127.0.0.1:${broker.port}`,
        root: "team",
      });
      Object.assign(channels[0].settings, { uplinkEnabled: true, downlinkEnabled: true });
    };
    const start = (nodeNumber) =>
      agentOnMesh({ clock: systemClock, peers: {}, services: ["mqtt-proxy"], gateway: { nodeNumber, configure } });
    const [north, south] = [await start(0x0a0a0a0a), await start(0x0b0b0b0b)];
    const [listener, { messages, client }] = [await seatAt(south), await broker.subscribe("team/#")];
    await eventually(() => south.logs.join("").includes("mqtt-proxy: Connected"));
    await client.publishAsync("team/2/e/LongFast/!0c0c0c0c", Buffer.alloc(100_000));
    await eventually(() => messages.length > 0);
    say(north.gateway, "over the hill");
    await eventually(() => listener.texts().includes("over the hill") && messages.length > 1);
    expect(messages[1].topic).toBe("team/2/e/LongFast/!0a0a0a0a");
    expect([
      listener.of("packet")[0].viaMqtt,
      listener.of("mqttClientProxyMessage"),
      south.agent.hub.link.drops,
    ]).toEqual([true, [], 0]);
  });
});

test("the proxy wants what the firmware itself would dial and subscribe to", () => {
  const { build, ram: settings } = new VirtualRadio({ clock: new VirtualClock() }).device;
  const wishWith = (changes) => Object.assign(settings.modules.mqtt, changes) && proxyWishOf({ build, settings });
  expect(wishWith({ enabled: true })).toBeUndefined();
  expect(wishWith({ proxyToClientEnabled: true, address: "", username: "other", root: "" })).toMatchObject({
    url: "mqtt://mqtt.meshtastic.org:1883",
    username: "meshdev",
    topics: [],
  });
  settings.channels[0].settings.downlinkEnabled = true;
  settings.channels[1] = { role: 2, settings: { name: "#ops", downlinkEnabled: true } };
  expect(wishWith({ address: "broker.example", tlsEnabled: true, jsonEnabled: true })).toMatchObject({
    url: "mqtts://broker.example:8883",
    username: "other",
    topics: ["msh/2/e/LongFast/+", "msh/2/e/PKI/+", "msh/2/json/LongFast/+"],
  });
});
