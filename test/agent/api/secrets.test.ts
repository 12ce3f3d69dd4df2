import { expect, test } from "bun:test";
import { deriveChannelKey, encodeBase64, fingerprint } from "../../../src/firmware/channel-keys.ts";
import { decodeChannelUrl } from "../../../src/firmware/channel-url.ts";
import { ChannelRole } from "../../../src/firmware/protobufs.ts";
import { apiOnMesh, BEARER, serverThatNotes, TOKEN } from "../../helpers/api.ts";

const PASSPHRASE = "a passphrase of some length";
const PSK = deriveChannelKey("Ops", PASSPHRASE);
const WORDS = [
  "wifi-secret-1",
  "mqtt-secret-2",
  "987654",
  "sms-secret-3",
  "hook-secret-4",
  "url-secret-5",
  PASSPHRASE,
  TOKEN,
];

function secretBench(http) {
  const { url } = serverThatNotes();
  return apiOnMesh({
    http,
    env: { PASSPHRASE },
    gateway: {
      configure({ config, modules, channels }) {
        [config.network.wifiPsk, modules.mqtt.password, config.bluetooth.fixedPin] = [
          WORDS[0],
          WORDS[1],
          Number(WORDS[2]),
        ];
        Object.assign(channels[1], {
          role: ChannelRole.SECONDARY,
          settings: { ...channels[1].settings, name: "Ops", psk: PSK },
        });
      },
    },
    channels: {
      Public: { name: "", psk: "default" },
      Ops: { passphrase: { env: "PASSPHRASE" } },
      Far: { psk: { env: "NOT_HERE" } },
    },
    nodes: {
      gw: { connect: "serial:///dev/virtual", channels: ["Public", "Ops"] },
      ridge: { channels: ["Public", "Far"] },
    },
    agent: {
      sms: { url: `${url}/${WORDS[5]}?key=${WORDS[5]}`, api_key: WORDS[3], phone: "+15550100" },
      webhooks: [{ url: `${url}/${WORDS[5]}`, token: WORDS[4] }],
    },
  });
}

test.each([
  ["no token", {}],
  ["a token", { token: { env: "TOKEN" } }],
  ["a token and show_secrets", { token: { env: "TOKEN" }, show_secrets: true }],
])("with %s, no route and no log line has a secret unless it is asked for", async (_, http) => {
  const bench = await secretBench(http);
  const paths = bench.agent.offers.api.routes.routes.filter(({ method }) => method === "GET").map(({ path }) => path);
  const open = paths.filter((path) => path !== "/api/events" && !(http.show_secrets && path === "/api/channels/join"));
  const answers = await Promise.all(open.map((path) => bench.http(path.replace(":id", "gw"), { headers: BEARER })));
  expect(answers.filter(({ status }) => status === 200).length).toBeGreaterThan(20);
  const everything = [...answers.map(({ text }) => text), ...bench.logs].join("\n");
  const keys = [PSK, bench.gateway.device.ram.config.security.privateKey].map((key) => Buffer.from(key.subarray(0, 9)));
  const spellings = keys.flatMap((key) => ["base64", "base64url", "hex"].map((encoding) => key.toString(encoding)));
  expect([...WORDS, ...spellings, "meshtastic.org/e"].filter((secret) => everything.includes(secret))).toEqual([]);

  for (const path of ["/api/device/config?includeSecrets=1", "/api/channels/join"]) {
    expect((await bench.http(path, { headers: BEARER })).status).toBe(http.show_secrets ? 200 : 403);
    expect((await bench.http(path)).status).toBe(http.token ? 401 : 403);
  }
});

test("where secrets may be shown, they are the radio's", async () => {
  const bench = await secretBench({ token: { env: "TOKEN" }, show_secrets: true });
  const { device, secretsIncluded } = await bench.get("/api/device/config", { includeSecrets: true });
  expect([secretsIncluded, device.channels[1].settings.psk, device.localConfig.network.wifiPsk]).toEqual([
    true,
    encodeBase64(PSK),
    WORDS[0],
  ]);
  const join = async (index) => decodeChannelUrl((await bench.get("/api/channels/join", { index })).url);
  expect(await join()).toMatchObject({ isAddition: false, channels: [{}, { settings: { name: "Ops", psk: PSK } }] });
  expect(await join(1)).toMatchObject({ isAddition: true, channels: [{ settings: { name: "Ops", psk: PSK } }] });
  await expect(join(5)).rejects.toMatchObject({ code: "usage" });
});

test("channels come with fingerprints and members, also one whose secret is not here", async () => {
  const bench = await secretBench();
  expect((await bench.get("/api/fleet/channels")).channels).toEqual([
    {
      name: "LongFast",
      declaredAs: "Public",
      index: 0,
      isPrimary: true,
      key: "default",
      fingerprint: null,
      members: ["gw", "ridge"],
    },
    {
      name: "Ops",
      declaredAs: "Ops",
      index: 1,
      isPrimary: false,
      key: "private",
      fingerprint: fingerprint(PSK),
      members: ["gw"],
    },
    {
      name: "Far",
      declaredAs: "Far",
      index: null,
      isPrimary: false,
      key: "unknown",
      fingerprint: null,
      members: ["ridge"],
    },
  ]);
  const slotOf = async (channel) => (await bench.post("/api/send", { text: "hi", channel })).messages[0].channel;
  expect([await slotOf("ops"), await slotOf("Public"), await slotOf("longfast"), await slotOf("1")]).toEqual([
    1, 0, 0, 1,
  ]);
  await expect(slotOf("Far")).rejects.toThrow('no channel "Far"');
});
