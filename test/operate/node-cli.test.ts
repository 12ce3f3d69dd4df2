import { describe, expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { createContext } from "../../src/apply/context.ts";
import { LogLevel } from "../../src/firmware/protobufs.ts";
import { followLogs } from "../../src/operate/logs.ts";
import { chooseRadio, fleetOrEmpty } from "../../src/operate/subject.ts";
import { eventually } from "../helpers/agent.ts";
import { valueOn } from "../helpers/bench.ts";
import { fleet, folderWith, manifestWith, radioOnPort } from "../helpers/cli.ts";
import { radioOnSerial } from "../link/usb-bus.ts";
import { tamper } from "./bench.ts";

async function hut() {
  const { radio, url } = await radioOnPort({ rebootDelayMs: 20 });
  const path = manifestWith(`version: 1
nodes:
  hut:
    connect: ${url}
    config: { lora: { hop_limit: 3 } }
  spare:
    tags: [drawer]
`);
  const env = { HOME: folderWith() };
  return { radio, url, run: (line, answers) => fleet([...line.split(" "), "-f", path], { env, answers }) };
}

describe("fleet node", () => {
  test("set takes both spellings, names the drift, and get prints one value bare", async () => {
    const { run, url } = await hut();
    const set = await run("node set hut lora.hop_limit 5 owner.long_name=a=b");
    expect(set.out).toMatch(/^hut \(!11223301\) written and verified.*config\.lora\.hop_limit +3 → 5/s);
    expect(set.err).toMatch(/This is drift: .*fleet\.yaml:5:\d+ declares config\.lora\.hop_limit: 3/);
    expect((await run("node set hut owner.long_name North Ridge")).err).toContain("Quote a value that has spaces");
    expect((await run("node get hut owner.long_name")).out).toBe("a=b\n");
    expect((await run(`node get --connect ${url} lora --format json`)).json()).toMatchObject({
      version: 1,
      name: "hut",
      values: { "config.lora.hop_limit": 5 },
    });
    const status = await run("status --detailed-exitcode");
    expect([status.code, status.out]).toEqual([2, expect.stringMatching(/hut .* up .*2\.7\.26 .*mains.* drift \(1\)/)]);
  });

  test("set takes a secret from the store or a prompt, and shows neither", async () => {
    const { run, radio } = await hut();
    await run("secret set broker", ["from the store", "from the store"]);
    const typed = ["from a prompt", "from a prompt"];
    const { out, err } = await run("node set hut mqtt.password=secret:broker network.wifi_psk=- --debug", typed);
    expect(valueOn(radio, "module_config.mqtt.password", "flash")).toBe("from the store");
    expect(valueOn(radio, "config.network.wifi_psk", "flash")).toBe("from a prompt");
    expect(out + err + (await run("node get hut")).out).not.toMatch(/from (the store|a prompt)/);
  });

  test.each([
    ["node info", "Name a node (hut, spare)"],
    ["node get hutt lora", 'Did you mean "hut"'],
    ["node set hut lora.hop_limit", "needs a value"],
    ["node set hut mqtt.password two words", "The word after the secret is not a setting"],
    ["node reboot spare", "--connect URL"],
    ["node logs hut", "only over serial and Bluetooth"],
    ["node reset hut", "no terminal to type RESET on"],
  ])("%s is refused", async (line, message) => {
    const { code, err } = await (await hut()).run(line);
    expect([code, err]).toEqual([1, expect.stringContaining(message)]);
  });

  test.each([
    ["", "RESET", "WIPE"],
    [" --full", "WIPE", "RESET"],
  ])("reset%s takes %s and no other word", async (flag, word, other) => {
    const { run, radio } = await hut();
    tamper(radio, "owner.long_name", "Hut");
    for (const answer of [other, "y", word.toLowerCase(), ""])
      expect((await run(`node reset hut${flag}`, [answer])).err).toContain("Nothing was reset");
    expect(radio.stats.writes).toBe(0);
    expect((await run(`node reset hut${flag}`, [word])).code).toBe(0);
    expect([valueOn(radio, "owner.long_name"), radio.stats.crashes]).toEqual(["Meshtastic 3301", 0]);
  });

  test("needs no manifests with --connect, and a terminal obeys no name from the mesh", async () => {
    const { radio, url } = await radioOnPort();
    const evil = "\u001b[2J\nx";
    radio.write({ case: "addContact", value: { nodeNum: 9, user: { ...radio.device.ram.owner, longName: evil } } });
    for (const owner of [radio.device.listedOwner, radio.device.ram.owner]) owner.longName = evil;
    const folder = folderWith();
    for (const command of ["info", "peers", "get"]) {
      const { out } = await fleet(["node", command, "--connect", url, "-f", join(folder, "fleet")]);
      expect([out.includes("\\u001b[2J"), out.includes("\u001b")]).toEqual([true, false]);
    }
    expect(existsSync(join(folder, ".fleet"))).toBe(false);
  });

  test("status exits with 1 and says why when a node is down", async () => {
    const { run, radio } = await hut();
    radio.powerOff();
    const { code, json } = await run("status --format json");
    expect([code, ...json().nodes.map(({ reach }) => reach)]).toEqual([1, "down", "drawer"]);
  });
});

test("logs come as text and as records, across a restart, without secrets", async () => {
  const { radio, face, url } = radioOnSerial();
  tamper(radio, "config.network.wifi_psk", "the hut's password");
  tamper(radio, "config.security.debug_log_api_enabled", true);
  const context = createContext(fleetOrEmpty(join(folderWith(), "fleet")));
  const [lines, end] = [[], Promise.withResolvers()];
  const node = await chooseRadio(context, { connect: url });
  const following = followLogs(context, node, { onLine: ({ message }) => lines.push(message), until: end.promise });
  const connections = () => lines.filter((line) => line === "Connected.").length;
  await eventually(() => connections() === 1);
  face.print("DEBUG | Restored key 0a 1b 2c\r\nINFO  | Joining with the hut's password\r\n");
  await eventually(() => lines.includes("INFO  | Joining with (hidden)"));
  radio.powerCycle();
  await eventually(() => connections() === 2);
  radio.log(LogLevel.INFO, "Router", "Heard again");
  await eventually(() => lines.includes("Heard again"));
  end.resolve();
  await following;
  expect(lines).toContain("DEBUG | Restored key (masked)");
});
