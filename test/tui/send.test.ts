import { describe, expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { formatNodeId } from "../../src/firmware/node-id.ts";
import { say } from "../../src/sim/say.ts";
import { agentOnMesh } from "../helpers/agent.ts";
import { fleet, folderWith, manifestWith, spawnFleet } from "../helpers/cli.ts";
import { listen } from "../sim/listener.ts";
import { meshOnPort, radioCalled } from "./mesh.ts";

describe("through the agent", () => {
  async function start() {
    const peers = { ridge: radioCalled("Ridge", "0009"), a: radioCalled("One", "TWIN"), b: radioCalled("Two", "TWIN") };
    const bench = await agentOnMesh({ gateway: radioCalled("Base", "BASE"), peers });
    const send = (...argv) => bench.run(fleet(["send", "-f", bench.folder, ...argv]));
    return { bench, send, ridge: listen(bench.radios.ridge), id: formatNodeId(bench.radios.ridge.nodeNumber) };
  }

  test("a node goes by its declared, short or long name or its id, and digits are a name", async () => {
    const { send, ridge, id } = await start();
    for (const name of ["ridge", "0009", "RIDGE", id])
      expect(await send("for", name, "--to", name)).toMatchObject({
        code: 0,
        out: `delivered to 0009 (${id}): "for ${name}"\n`,
      });
    expect(ridge.texts()).toEqual(["for ridge", "for 0009", "for RIDGE", `for ${id}`]);
  });

  test("a long text goes to a named channel in parts, none of which the radio refuses", async () => {
    const { send, ridge } = await start();
    const text = "雪崩 warning 🏔️ ".repeat(20).trim();
    const result = await send(text, "--channel", "ops", "--format", "json");
    expect(result).toMatchObject({ code: 0, err: "Sending 3 parts.\n" });
    expect(result.json()).toMatchObject({ version: 1, ok: true });
    expect(result.json().parts.map(({ delivery, channel }) => [delivery, channel])).toEqual(
      Array(3).fill(["relayed", 1]),
    );
    expect(ridge.texts().join(" ")).toBe(text);
  });

  test("a text that nobody hears fails, unless no acknowledgement is asked for", async () => {
    const { bench, send } = await start();
    bench.mesh.unlink(bench.gateway);
    const failed = await send("anybody?", "--to", "ridge");
    expect(failed.code).toBe(1);
    expect(failed.out).toMatch(/^failed for 0009 .*"anybody\?"\n {2}No radio was heard/);
    expect(await send("anybody?", "--no-ack")).toMatchObject({ code: 0, out: 'sent on ShortTurbo: "anybody?"\n' });
  });

  test("a direct text that only a relay was heard to take says so", async () => {
    const { bench, send } = await start();
    bench.radios.ridge.powerOff();
    expect((await send("there?", "--to", "ridge")).out).toMatch(/^relayed for 0009 .*\n {2}0009 has not confirmed it/);
  });

  test("what cannot be sent is an error, and nothing goes out", async () => {
    const { bench, send } = await start();
    for (const [argv, error] of [
      [["hi", "--to", "twin"], /"twin" is the name of several nodes. Use an id: !\w{8} "One", !\w{8} "Two"/],
      [["hi", "--to", "rigde"], /No node is called "rigde". Did you mean "ridge"/],
      [["hi", "--to", " "], /need a name/],
      [["hi", "--channel", "Nope"], /no channel "Nope". It has 0 "ShortTurbo", 1 "Ops"/],
      [["  "], /no text to send/],
      [["x".repeat(2001)], /too long: it may take 10 parts of 200 bytes/],
    ])
      expect(await send(...argv)).toMatchObject({ code: 1, out: "", err: expect.stringMatching(error) });
    expect(bench.events.filter(({ type }) => type === "sent")).toEqual([]);
  });

  test("--connect with the agent's own address does not take its radio", async () => {
    const { bench, send } = await start();
    expect((await send("hi", "--connect", bench.agent.hub.address.url)).out).toBe('relayed on ShortTurbo: "hi"\n');
  });
});

describe("with no agent", () => {
  test("--connect needs no manifest, reads standard input, shows what was waiting and leaves no file", async () => {
    const { radios, url } = await meshOnPort();
    const [ridge, home] = [listen(radios.RDGE), folderWith()];
    say(radios.RDGE, "left for you");
    const options = { cwd: home, env: { HOME: home }, stdin: "\ufeffone\r\ntwo\r\n" };
    const { code, out, err } = await spawnFleet(["send", "--connect", url, "--to", "rdge"], options);
    expect([code, out]).toEqual([0, expect.stringMatching(/^delivered to RDGE .*: "one\\ntwo"\n$/)]);
    expect(err).toMatch(/^Received meanwhile: .* ShortTurbo\/RDGE: left for you\n$/);
    expect(ridge.texts()).toEqual(["one\ntwo"]);
    expect([".fleet", ".local/state"].filter((name) => existsSync(join(home, name)))).toEqual([]);
  });

  test("the manifests give the radio and the declared names, though they declare no agent", async () => {
    const { radios, url } = await meshOnPort();
    const id = formatNodeId(radios.RDGE.nodeNumber);
    const folder = manifestWith(`version: 1\nnodes:\n  base: { connect: "${url}" }\n  summit: { id: "${id}" }\n`);
    expect((await fleet(["send", "hi", "--to", "summit", "-f", folder])).out).toBe(`delivered to RDGE (${id}): "hi"\n`);
    expect(existsSync(join(dirname(folder), ".fleet"))).toBe(false);
  });

  test.each([
    ["a: { connect: 'serial:///none/a' }, b: { connect: 'serial:///none/b' }", [], /with --site: a, b\./],
    ["a: {}", [], /No node in .* has an address. Give one with --connect/],
    ["a: {}", ["--site", "a"], /"a" has no address/],
    ["a: {}", ["--site", "a", "--connect", "serial:///none/c"], /\/none\/c/],
    ["a: {}", ["--connect", "radio"], /is not an address/],
  ])("nodes { %s } with %j", async (nodes, argv, error) => {
    const folder = manifestWith(`version: 1\nnodes: { ${nodes} }\n`);
    expect(await fleet(["send", "hi", "-f", folder, ...argv])).toMatchObject({
      code: 1,
      err: expect.stringMatching(error),
    });
  });

  test("with nothing to go by, it says what to give", async () => {
    const { err } = await fleet(["send", "hi", "-f", join(folderWith(), "fleet")]);
    expect(err).toMatch(/No agent is running here, .* --connect/);
  });
});
