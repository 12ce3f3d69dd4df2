import { describe, expect, onTestFinished, test } from "bun:test";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { causeOf } from "../../src/agent/drift/pull.ts";
import { LogFile } from "../../src/agent/log-file.ts";
import { HOST_SERVICES } from "../../src/agent/services.ts";
import { type RunningAgent, startAgent } from "../../src/agent/start.ts";
import { startAlone } from "../../src/agent/start-alone.ts";
import { loadFleet } from "../../src/manifest/load.ts";
import { parseAddress } from "../../src/support/address.ts";
import { systemClock } from "../../src/support/clock.ts";
import { agentOnMesh, eventually } from "../helpers/agent.ts";
import { valueOn } from "../helpers/bench.ts";
import { folderWith, radioOnPort } from "../helpers/cli.ts";
import { describeWith } from "../helpers/programs.ts";
import { repositoryWith } from "../helpers/repository.ts";
import { usbBus } from "../link/usb-bus.ts";

const HOPS = "config.lora.hop_limit";
const hops = (hop_limit) => ({ config: { lora: { hop_limit } } });
const [FILES, USB] = HOST_SERVICES;

test("a changed file is applied, and a broken one leaves the last good manifests at work", async () => {
  const agent = { drift: "correct" };
  const bench = await agentOnMesh({ services: ["drift", FILES], peers: {}, agent });
  bench.declare({ agent, nodes: { gw: hops(5) } });
  await bench.until(() => valueOn(bench.gateway, HOPS) === 5, 10_000);

  for (const broken of ["nodes: [", "version: 1\n"]) {
    const before = bench.agent.status().manifestError;
    bench.declare(broken);
    await bench.until(() => bench.agent.status().manifestError !== before, 10_000);
  }
  expect(bench.logs.join("")).toMatch(/last good manifests stay in use.*fleet\.yaml:1[\s\S]*declares no agent/);
  bench.gateway.device.ram.config.lora.hopLimit = 1;
  await bench.until(() => valueOn(bench.gateway, HOPS) === 5);

  bench.declare({ agent: { drift: "off" } });
  await bench.until(() => bench.agent.status().nodes.length === 0, 10_000);
  expect(bench.agent.status()).toMatchObject({ manifestError: null, drift: "off" });
});

describeWith(["git"], "git pull", () => {
  test("a pushed commit is applied and shows in the status, and a history that has diverged is left alone", async () => {
    const { radio, url } = await radioOnPort();
    const manifest = (limit) => ({
      "fleet/fleet.yaml": {
        version: 1,
        nodes: { gw: { connect: url, ...hops(limit) } },
        agent: { node: "gw", drift: "correct", http: false, history: false, git: { pull: 1 } },
      },
    });
    let agent: RunningAgent;
    onTestFinished(() => agent.stop());
    const [origin, clone] = [repositoryWith(manifest(4)), folderWith()];
    origin.git("clone", "--quiet", ".", clone);
    agent = await startAgent({ fleet: loadFleet(join(clone, "fleet")) });
    origin.commit(manifest(5));
    const commit = origin.git("rev-parse", "HEAD");
    await eventually(() => agent.status().appliedCommit === commit);
    expect(valueOn(radio, HOPS)).toBe(5);

    origin.write(manifest(6));
    origin.git("commit", "--quiet", "--all", "--amend", "--no-edit");
    expect(await eventually(() => agent.status().pullError)).toMatch(/fast-forward/i);
    expect([agent.status().commit, valueOn(radio, HOPS)]).toEqual([commit, 5]);
  }, 60_000);
});

test("git's complaint is shown without a token", () => {
  expect(causeOf("hint: no\nfatal: unable to access 'https://me:t0k@en@git.example/r/': 403")).toBe(
    "fatal: unable to access 'https://git.example/r/': 403",
  );
});

describe("USB", () => {
  test("a node from the drawer is provisioned when it is plugged in, and a stranger is left alone", async () => {
    const bus = usbBus();
    const spare = { id: "!0badcafe", owner: { long_name: "Spare" } };
    const bench = await agentOnMesh({
      clock: systemClock,
      peers: {},
      services: ["drift", USB],
      agent: { drift: "correct" },
      nodes: { spare },
    });
    const [stranger, plugged] = [bus.plug({ nodeNumber: 0x0badf00d }), bus.plug({ nodeNumber: 0x0badcafe })];
    bench.radios.spare = plugged.radio;
    await eventually(() => bench.events.some(({ type }) => type === "apply"));
    expect([plugged.radio.device.flash.owner.longName, stranger.radio.stats.writes]).toEqual(["Spare", 0]);
  }, 60_000);
});

test("the log goes to a private file too, as JSON, and follows a reload", async () => {
  const bench = await agentOnMesh({ services: [], agent: { log: { file: "logs/agent.log", format: "json" } } });
  await bench.reload({ agent: { log: { level: "error" } } });
  const path = join(bench.stateFolder, "logs/agent.log");
  const lines = readFileSync(path, "utf8").trimEnd().split("\n").map(JSON.parse);
  expect(lines).toMatchObject([
    { v: 1, level: "info", part: "agent" },
    { part: "link", id: "!11223301" },
  ]);
  expect([statSync(path).mode & 0o077, bench.logs.length]).toEqual([0, 2]);
});

test("the log file is rotated, and only so many are kept", async () => {
  const folder = folderWith({ taken: "" });
  const file = new LogFile(folder, (message) => expect.unreachable(message));
  for (let round = 0; round < 5; round++) {
    await file.configure({ file: "agent.log", maxBytes: 100, keep: 2 });
    file.write(`${String(round).repeat(120)}\n`);
    await file.close();
  }
  expect(readdirSync(folder).sort()).toEqual(["agent.log", "agent.log.1", "agent.log.2", "taken"]);
  expect(readFileSync(join(folder, "agent.log.1"), "utf8")[0]).toBe("4");
  await expect(file.configure({ file: "taken/agent.log" })).rejects.toMatchObject({ code: "file" });
});

test("an agent without a manifest checks nothing and leaves no file behind", async () => {
  const { url, radio } = await radioOnPort();
  const agent = await startAlone({ address: parseAddress(url) });
  await eventually(() => agent.hub.link.connected);
  await agent.stop();
  expect([radio.stats.adminMessages, existsSync(agent.folder)]).toEqual([0, false]);
});
