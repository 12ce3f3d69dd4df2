import { expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { encodeBase64 } from "../../src/firmware/channel-keys.ts";
import { say } from "../../src/sim/say.ts";
import { VirtualMesh } from "../../src/sim/virtual-mesh.ts";
import { systemClock } from "../../src/support/clock.ts";
import { agentOnMesh, eventually } from "../helpers/agent.ts";
import { valueOn } from "../helpers/bench.ts";
import { FLEET, manifestWith, radioOnPort, spawnFleet } from "../helpers/cli.ts";
import { usbBus } from "../link/usb-bus.ts";
import { assistant } from "./client.ts";

const PASSPHRASE = "seven quiet otters crossing";
const manifestOf = (url, more = "") => `version: 1
channels:
  Team: { passphrase: ${PASSPHRASE} }
nodes:
  base:
    connect: ${url}
    firmware: 2.6.x
    channels: [Team]
    config: { lora: { region: US, hop_limit: 4 } }
${more}`;

async function oneNode({ more, radio: radioOptions, ...options } = {}) {
  usbBus();
  const { radio, url } = await radioOnPort({ rebootDelayMs: 20, ...radioOptions });
  const file = manifestWith(manifestOf(url, more));
  return { ...(await assistant({ file, ...options })), radio, url, file };
}

test("validate, show, plan, apply and status tell one story", async () => {
  const { call, refusal, radio, file, url } = await oneNode();
  expect(await call("validate")).toMatchObject({ version: 1, valid: true });
  expect((await call("show", { node: "base" })).values).toContainEqual(
    expect.objectContaining({ path: "config.lora.hop_limit", value: 4, line: 9 }),
  );
  const plan = await call("plan");
  expect(plan.nodes[0]).toMatchObject({
    status: "changes",
    notes: expect.arrayContaining([expect.stringContaining("outside the declared 2.6.x")]),
  });
  expect(await refusal("apply")).toContain("confirm: true");

  writeFileSync(join(file, "fleet.yaml"), manifestOf(url).replace("hop_limit: 4", "hop_limit: 5"));
  expect(await refusal("apply", { confirm: true, plan_id: plan.planId })).toStartWith("stale-plan:");
  expect(radio.stats.writes).toBe(0);
  const progress = [];
  const applied = await call(
    "apply",
    { confirm: true, plan_id: (await call("plan")).planId },
    { onprogress: ({ message }) => progress.push(message) },
  );
  expect([applied.ok, valueOn(radio, "config.lora.hop_limit", "flash"), progress[0]]).toEqual([
    true,
    5,
    expect.stringMatching(/^base: /),
  ]);
  expect((await call("status")).nodes[0]).toMatchObject({
    reach: "up",
    sync: "in-sync",
    firmwareRange: "2.6.x",
    isFirmwareInRange: false,
  });

  writeFileSync(join(file, "fleet.yaml"), manifestOf(url).replace("hop_limit: 4", "hop_limit: 9"));
  expect(await call("validate")).toMatchObject({
    valid: false,
    problems: expect.arrayContaining([expect.objectContaining({ line: 9 })]),
  });
});

test("the device tools take the only radio, and calls that come together wait for each other", async () => {
  const { call, refusal, radio, url } = await oneNode();
  const [info, peers, config] = await Promise.all([
    call("device_info"),
    call("list_nodes", { port: url }),
    call("get_config", { section: "lora" }),
  ]);
  expect([info.id, peers.name, config.values["config.lora.hop_limit"]]).toEqual(["!11223301", "base", 3]);
  expect(await call("set_config", { path: "lora.hop_limit", value: 6 })).toMatchObject({
    status: "applied",
    drift: [{ path: "config.lora.hop_limit" }],
  });
  await call("set_owner", { long_name: "Base Camp", short_name: "0009" });
  await call("set_debug_log_api", { enabled: true });
  const paths = ["config.lora.hop_limit", "owner.short_name", "config.security.debug_log_api_enabled"];
  expect(paths.map((path) => valueOn(radio, path, "flash"))).toEqual([6, "0009", true]);
  expect(await refusal("set_config", { path: "lora.hop_limt", value: 1 })).toContain("Did you mean");
  expect(await refusal("set_config", { path: "lora.hop_limit", value: 1, nod: "ridge" })).toContain("nod");
  for (const path of ["network.wifi_psk", "channels[1].role", "owner.is_licensed", "admins", "ignored"])
    expect(await refusal("set_config", { path, value: "x" })).toContain("confirm: true");
  radio.faults = (request) => (request.case === "setConfig" ? "ignore-write" : undefined);
  expect(await refusal("set_config", { path: "lora.hop_limit", value: 2 })).toContain("read back as 6, not 2");
});

test("reboot, factory_reset and shutdown act only with confirm", async () => {
  const { call, refusal, radio } = await oneNode();
  await call("apply", { confirm: true });
  const { reboots } = radio.stats;
  for (const name of ["reboot", "factory_reset", "shutdown"])
    expect(await refusal(name, { confirm: false })).toContain("Nothing was done");
  expect(radio.stats.reboots).toBe(reboots);
  expect(await call("reboot", { confirm: true, seconds: 0.1 })).toMatchObject({ verified: true });
  expect(radio.stats.reboots).toBe(reboots + 1);
  expect(await call("factory_reset", { confirm: true })).toMatchObject({ snapshot: 2 });
  expect(valueOn(radio, "config.lora.region")).toBe("UNSET");
  await call("shutdown", { confirm: true });
  expect(radio.isUp).toBe(false);
});

test("confirm does not lift the lock-out guards, and among several radios one must be named", async () => {
  const { refusal, radio } = await oneNode({ more: '  ridge: { id: "!0badcafe", via: base }\n' });
  expect(await refusal("shutdown", { node: "base", confirm: true })).toContain("Refused without allow_lockout: true");
  expect(
    await refusal("set_config", { node: "base", path: "security.is_managed", value: true, confirm: true }),
  ).toContain("refused:");
  expect(await refusal("set_owner", { node: "ridge", short_name: "R" })).toContain("Nothing was done");
  expect(await refusal("device_info")).toContain("Name a node (base, ridge)");
  expect(await refusal("esptool_chip_info", { node: "base" })).toContain("needs a USB cable");
  expect(await refusal("serial_open", { node: "ridge" })).toContain("over the air");
  expect(radio.stats.writes).toBe(0);
});

test("secrets reach the assistant only with --include-secrets, and the private key never", async () => {
  const { call, radio, file, client } = await oneNode({ more: "# It was: an older passphrase\n" });
  const applied = await call("apply", { confirm: true });
  const [psk, privateKey] = [
    radio.device.ram.channels[0].settings.psk,
    radio.device.ram.config.security.privateKey,
  ].map(encodeBase64);
  const everything = async ({ call, client }) =>
    JSON.stringify([
      applied,
      await call("get_config"),
      await call("get_channel_url", { include_all: true }),
      await call("show", { node: "base" }),
      await call("validate"),
      await client.readResource({ uri: "fleet://manifests/fleet.yaml" }),
    ]);
  const secrets = [psk, PASSPHRASE, "older passphrase", "meshtastic.org/e/"];
  const masked = await everything({ call, client });
  expect([...secrets, privateKey].filter((secret) => masked.includes(secret))).toEqual([]);
  const open = await assistant({ file, includeSecrets: true });
  const shown = await everything(open);
  expect([...secrets, privateKey].filter((secret) => shown.includes(secret))).toEqual(secrets);

  const other = await radioOnPort({ nodeNumber: 0x22, rebootDelayMs: 20 });
  const input = { port: other.url, url: (await open.call("get_channel_url")).url };
  expect(await open.call("set_channel_url", { ...input, dry_run: true })).toMatchObject({ status: "changes" });
  expect(other.radio.stats.writes).toBe(0);
  await call("set_channel_url", { ...input, confirm: true });
  expect(encodeBase64(other.radio.device.flash.channels[0].settings.psk)).toBe(psk);
});

test("the resources are the schema and the manifests, with every line in its place", async () => {
  const text = `version: 1\nchannels:\n  A:\n    name: &word "a # b c d"\n    Passphrase: *word # old\n  B:\n    passphrase: >-\n      long words\n      # and more\n  C: { psk: default }\n  D: { psk: { env: KEY } }\n`;
  const file = manifestWith("version: 1\n", { "fleet/site a/more.yaml": text, "fleet/secrets.yaml": "version: 1\n" });
  const { client } = await assistant({ file });
  const uris = (await client.listResources()).resources.map(({ uri }) => uri);
  expect(uris).toEqual(["fleet://schema", "fleet://manifests/fleet.yaml", "fleet://manifests/site%20a/more.yaml"]);
  const read = async (uri) => (await client.readResource({ uri })).contents[0].text;
  expect(JSON.parse(await read(uris[0])).properties).toHaveProperty("nodes");
  expect(await read(uris[2])).toBe(
    `version: 1\nchannels:\n  A:\n    name: &word "(masked)"\n    Passphrase: *word # …\n  B:\n    passphrase: "(masked)"\n\n\n  C: { psk: default }\n  D: { psk: { env: KEY } }\n`,
  );
  await expect(read("fleet://manifests/secrets.yaml")).rejects.toThrow("no such manifest");
  writeFileSync(join(file, "fleet.yaml"), "channels: { E: { passphase: a typing error } }");
  await expect(read(uris[1])).rejects.toThrow("Call validate");
});

test("send_text works with no agent, and messages says that it needs one", async () => {
  const mesh = new VirtualMesh({ clock: systemClock, medium: "udp", chatter: "none" });
  const [base, ridge] = [mesh.add(), mesh.add()];
  mesh.introduce();
  const { url } = await radioOnPort({ radio: base });
  const file = manifestWith(
    `nodes:\n  base: { connect: "${url}" }\n  ridge: { id: "!${ridge.nodeNumber.toString(16)}", via: base }\n`,
  );
  const { call, refusal } = await assistant({ file });
  const { messages } = await call("send_text", { text: "Soup is ready", to: "ridge", want_ack: true }).finally(() =>
    mesh.close(),
  );
  expect(messages).toMatchObject([{ text: "Soup is ready", delivery: "delivered" }]);
  expect(await refusal("messages")).toContain("fleet watch");
});

test("with an agent running, every tool goes through it", async () => {
  // The agent has its radio in memory. A link of the server's own would find another one.
  const nodes = { gw: { connect: (await radioOnPort({ nodeNumber: 0x22 })).url } };
  const bench = await agentOnMesh({ clock: systemClock, nodes, mesh: { medium: "udp" } });
  const { call } = await assistant({ file: bench.folder });
  say(bench.radios.ridge, "Join us: https://meshtastic.org/e/#CgMSAQE");
  await eventually(async () => (await call("messages")).messages.length > 0);
  await call("send_text", { text: "On my way" });
  const { messages } = await call("messages");
  expect(messages.map(({ text }) => text)).toEqual(["Join us: https://meshtastic.org/e/# (masked)", "On my way"]);
  expect(JSON.stringify(messages)).not.toContain("payload");
  expect((await call("list_nodes", { node: "gw" })).peers).toHaveLength(1);
});

test("the SDK's client starts fleet mcp --read-only, which offers only what changes nothing", async () => {
  const [command, ...args] = [...FLEET, "mcp", "--read-only", "-f", manifestWith("version: 1\n")];
  const client = new Client({ name: "test", version: "1" });
  await client.connect(new StdioClientTransport({ command, args, env: usbBus().env }));
  try {
    const { tools } = await client.listTools();
    expect(tools.map(({ name }) => name).join(" ")).toBe(
      "validate show status plan messages list_devices device_info list_nodes get_config get_channel_url serial_open serial_read serial_list serial_close list_boards get_board picotool_info uhubctl_list",
    );
    expect(tools.every(({ annotations }) => annotations.readOnlyHint)).toBe(true);
    expect((await client.callTool({ name: "apply", arguments: { confirm: true } })).isError).toBe(true);
  } finally {
    await client.close();
  }
});

test("stdout carries nothing but the protocol, and what was asked before the input ended is answered", async () => {
  const { url } = await radioOnPort({ rebootDelayMs: 20 });
  const start = { protocolVersion: "2025-06-18", capabilities: {}, clientInfo: { name: "test", version: "1" } };
  const lines = [
    { id: 1, method: "initialize", params: start },
    { method: "notifications/initialized" },
    { id: 2, method: "tools/call", params: { name: "apply", arguments: { confirm: true } } },
  ].map((message) => JSON.stringify({ jsonrpc: "2.0", ...message }));
  const stdin = `${lines.toSpliced(2, 0, `not JSON: ${PASSPHRASE}`).join("\n")}\n`;
  const { out, err, code } = await spawnFleet(["mcp", "--debug", "-f", manifestWith(manifestOf(url))], { stdin });
  const answers = out
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect([code, answers.map(({ id }) => id), answers[1].result.structuredContent.ok]).toEqual([0, [1, 2], true]);
  expect(err).toContain("base admin:");
  expect(err).not.toContain(PASSPHRASE);
});
