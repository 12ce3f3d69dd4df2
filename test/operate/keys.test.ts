import { describe, expect, test } from "bun:test";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { createContext } from "../../src/apply/context.ts";
import { stateInMemory } from "../../src/apply/state.ts";
import { encodeBase64 } from "../../src/firmware/channel-keys.ts";
import { formatNodeId } from "../../src/firmware/node-id.ts";
import { loadFleet } from "../../src/manifest/load.ts";
import { secretReader } from "../../src/manifest/secrets.ts";
import { openStore, readStored } from "../../src/manifest/store.ts";
import { nodeInfo } from "../../src/operate/info.ts";
import { restoreKey } from "../../src/operate/keys-restore.ts";
import { showKeys } from "../../src/operate/keys-show.ts";
import { backUpKey, generateKey } from "../../src/operate/keys-store.ts";
import { setSettings } from "../../src/operate/settings.ts";
import { chooseRadio } from "../../src/operate/subject.ts";
import { dialInMemory } from "../../src/sim/memory-link.ts";
import { VirtualRadio } from "../../src/sim/virtual-radio.ts";
import { valueOn } from "../helpers/bench.ts";
import { fleet, folderWith, manifestWith, radioOnPort } from "../helpers/cli.ts";
import { meshBench } from "../helpers/mesh-bench.ts";
import { refusal } from "./bench.ts";

const privateKeyOf = (radio) => valueOn(radio, "config.security.private_key", "flash");
const idOf = (radio) => formatNodeId(radio.nodeNumber);

/** gw at tcp://gw and a0 behind it, with manifests and a store on disk. `tcp://NAME` reaches any of `radios`. */
function onDisk({ gw = "", ...options } = {}) {
  const { radios, mesh, clock } = meshBench({ rings: [1], ...options });
  const path = manifestWith(`version: 1
nodes:
  gw:
    connect: tcp://gw # In the hut.
${gw}
  a0:
    id: "${idOf(radios.a0)}"
    via: gw
  spare:
    tags: [drawer]
`);
  const [env, state] = [{ HOME: folderWith() }, stateInMemory()];
  const dialer = ({ host }) => dialInMemory(radios[host]);
  const context = () => createContext(loadFleet(path), { clock, state, dialer, readSecret: secretReader(path, env) });
  const run = async (operation, choice, ...rest) => {
    const [now, [node, host]] = [context(), choice.split("@")];
    // The clock must not run on while age is at work, and then there is no timer to wait for.
    const work = chooseRadio(now, { node, connect: host && `tcp://${host}` }).then((it) => operation(now, it, ...rest));
    let isDone = false;
    work.catch(() => {}).finally(() => (isDone = true));
    while (!isDone) await clock.advance(500).then(() => new Promise(setImmediate));
    return work;
  };
  const text = () => readFileSync(join(path, "fleet.yaml"), "utf8");
  return {
    ...{ radios, mesh, clock, path, env, run, text },
    declared: (name) => parse(text()).nodes[name],
    stored: (name) => readStored(openStore(path, env), name),
    show: async (name, options) => (await run((now, node) => showKeys(now, [node], options), name))[0],
  };
}

describe("backup", () => {
  test.each(["gw", "a0"])("stores the key of %s and declares it, once", async (name) => {
    const { run, env, radios, declared, stored, text, show } = onDisk();
    expect(await show(name)).toMatchObject({ radio: "read", declared: "none", backup: "none" });
    const result = await run(backUpKey, name, env);
    expect(await stored(`${name}-key`)).toBe(privateKeyOf(radios[name]));
    expect(declared(name)).toMatchObject({
      id: idOf(radios[name]),
      public_key: encodeBase64(radios[name].publicKey),
      private_key: { secret: `${name}-key` },
    });
    expect(JSON.stringify(result) + text()).not.toContain(privateKeyOf(radios[name]));
    expect(text()).toContain("# In the hut.");
    expect((await run(backUpKey, name, env)).outcome).toBe("unchanged");
    expect(await show(name)).toMatchObject({ declared: "same", backup: "same", secret: `${name}-key` });
  });

  test("never overwrites a stored key with that of a radio which has lost it", async () => {
    const { run, env, radios, declared, stored, show } = onDisk();
    const old = privateKeyOf(radios.gw);
    await run(backUpKey, "gw", env);
    radios.gw = new VirtualRadio({
      clock: radios.gw.clock,
      nodeNumber: radios.gw.nodeNumber,
      settings: keyless(radios.gw),
    });
    expect(await show("gw")).toMatchObject({ declared: "differs", backup: "differs" });
    expect(await refusal(run(backUpKey, "gw", env))).toContain("fleet keys restore gw");
    const confirm = async (warnings) => Promise.reject(new Error(warnings.join(" ")));
    expect(await refusal(run(restoreKey, "gw", { confirm }))).toContain("gives up its key");
    await run(backUpKey, "gw", env, { replace: true });
    expect(declared("gw").private_key).toEqual({ secret: "gw-key-2" });
    expect([await stored("gw-key"), await stored("gw-key-2")]).toEqual([old, privateKeyOf(radios.gw)]);
  });

  test.each([
    ["    private_key: KEY", "gw-key"],
    ["    config: { security: { private_key: KEY, serial_enabled: true } }", "gw-key"],
    ["    private_key: { secret: mine }", "mine"],
  ])("moves or fills in %s", async (line, secret) => {
    const key = privateKeyOf(meshBench().radios.gw);
    const { run, env, stored, text, declared } = onDisk({ gw: line.replace("KEY", key) });
    await run(backUpKey, "gw", env);
    expect([await stored(secret), declared("gw").private_key]).toEqual([key, { secret }]);
    expect(text()).not.toContain(key);
  });

  test("saves nothing of a radio with no key, of another node's, or where the firmware withholds it", async () => {
    const { run, env, radios, clock, path } = onDisk({ radio: { a0: { version: 2_008_000 } } });
    radios.fresh = new VirtualRadio({ clock, nodeNumber: 7 });
    expect(await refusal(run(backUpKey, "spare@fresh", env))).toContain("no key yet");
    expect(await refusal(run(backUpKey, "spare@a0", env))).toStartWith("wrong-radio");
    expect(await refusal(run(backUpKey, "a0", env))).toMatch(/^unsupported.*--connect/);
    expect(existsSync(join(path, "secrets.yaml"))).toBe(false);
  });
});

describe("restore", () => {
  test("a replacement gateway administers the mesh again", async () => {
    const { run, env, radios, mesh, clock, declared } = onDisk();
    for (const name of ["gw", "a0"]) await run(backUpKey, name, env);
    const dead = radios.gw;
    dead.powerOff();
    radios.gw = new VirtualRadio({ clock, nodeNumber: 7 });
    mesh.join(radios.gw);
    mesh.link(radios.gw, radios.a0);

    const told = [];
    const restored = await run(restoreKey, "gw", { confirm: async (warnings) => void told.push(...warnings) });
    expect(told.join(" ")).toContain(`takes the place of ${idOf(dead)}`);
    expect(restored).toMatchObject({ status: "applied", declared: ["id"] });
    expect(restored.notes.join()).not.toContain("region");
    expect([privateKeyOf(radios.gw), declared("gw").id]).toEqual([privateKeyOf(dead), idOf(radios.gw)]);
    const psk = valueOn(dead, "channels[0].psk");
    await run(setSettings, "gw", { "lora.region": "US", "channels.0.name": "Team", "channels.0.psk": psk });
    expect((await run(nodeInfo, "a0")).longName).toBe("a0");
    expect(await run(restoreKey, "gw")).toMatchObject({ status: "in-sync", declared: [] });
  });

  test("changes nothing when it is declined, or when the radio is another node", async () => {
    const { run, env, radios, clock, text } = onDisk();
    await run(backUpKey, "gw", env);
    radios.fresh = new VirtualRadio({ clock, nodeNumber: 7 });
    const before = text();
    const confirm = () => Promise.reject(new Error("No."));
    expect(await refusal(run(restoreKey, "gw@fresh", { confirm }))).toEndWith("No.");
    expect(await refusal(run(restoreKey, "gw@a0"))).toStartWith("wrong-radio");
    expect(await refusal(run(restoreKey, "spare@fresh"))).toContain("declares no private_key");
    expect(await refusal(run(restoreKey, "spare@fresh", { secret: "gw-key" }))).toContain("same private key as gw");
    expect([text(), radios.fresh.stats.writes, radios.a0.stats.writes]).toEqual([before, 0, 0]);
  });

  test.each(["gw", "a0"])("a new key for %s, which the mesh does not trust, is a lock-out", async (name) => {
    const { run, env, radios, stored } = onDisk();
    const old = privateKeyOf(radios[name]);
    await run(backUpKey, name, env);
    expect(await refusal(run(generateKey, name, env))).toContain("--replace");
    await run(generateKey, name, env, { replace: true });
    expect(await refusal(run(restoreKey, name))).toContain("--allow-lockout");
    expect([await stored(`${name}-key`), privateKeyOf(radios[name])]).toEqual([old, old]);
  });
});

test("from the command line, a generated key goes to a radio and then to its replacement, and is never printed", async () => {
  const [first, second] = await Promise.all([1, 2].map((nodeNumber) => radioOnPort({ nodeNumber })));
  const path = manifestWith("version: 1\nnodes:\n  hut:\n    config: { lora: { region: US } }\n");
  const env = { HOME: folderWith() };
  let printed = "";
  const run = async (...argv) => {
    const result = await fleet([...argv, "-f", path, "--debug"], { env });
    printed += result.out + result.err;
    return result;
  };
  const [{ publicKey }] = (await run("keys", "generate", "hut", "--format", "json")).json().nodes;
  expect((await run("apply", "hut", "--connect", first.url, "--yes", "--learn")).code).toBe(0);
  expect((await run("keys", "backup", "--connect", first.url)).out).toContain("was already in the store as hut-key");
  expect((await run("keys", "restore", "hut", "--connect", second.url)).err).toContain("Add --yes");
  expect((await run("keys", "restore", "hut", "--connect", second.url, "--yes")).code).toBe(0);
  expect((await run("apply", "hut", "--connect", second.url, "--yes")).code).toBe(0);
  expect([first, second].map(({ radio }) => encodeBase64(radio.publicKey))).toEqual([publicKey, publicKey]);
  expect((await run("keys", "show", "--offline")).out).toContain(`!00000002  ${publicKey}`);
  expect(printed).not.toContain(privateKeyOf(first.radio));
});

function keyless({ device: { flash } }) {
  const security = { ...flash.config.security, privateKey: new Uint8Array(), publicKey: new Uint8Array() };
  return { ...flash, config: { ...flash.config, security } };
}
