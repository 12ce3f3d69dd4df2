import { expect, test } from "bun:test";
import { once } from "node:events";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { borrowRadio, runningAgents } from "../../../src/agent/control/client.ts";
import { startAgent } from "../../../src/agent/start.ts";
import { systemClock } from "../../../src/support/clock.ts";
import { agentOnMesh, eventually } from "../../helpers/agent.ts";
import { fleet, folderWith, manifestWith, radioOnPort } from "../../helpers/cli.ts";

// The gateway's address is on a port that nothing listens on, so only the agent can reach the radio.
const CONNECT = "tcp://127.0.0.1:1";
const start = (gw, options) =>
  agentOnMesh({
    clock: systemClock,
    services: ["control"],
    peers: {},
    gateway: { bootMs: 5 },
    nodes: { gw: { connect: CONNECT, ...gw } },
    options,
  });

test("plan, apply with a reboot, status and node go through a running agent", async () => {
  const { folder, agent, gateway } = await start({ config: { device: { role: "ROUTER" } } });
  const run = (...argv) => fleet([...argv, "-f", folder, "--format", "json"]);
  expect((await run("plan")).json().nodes[0].status).toBe("changes");
  expect(agent.hub.link.drops).toBe(0);
  expect((await run("apply", "--yes")).json().nodes[0]).toMatchObject({ status: "applied", reboots: 1 });
  expect((await run("status")).json().nodes[0]).toMatchObject({ reach: "up", sync: "in-sync" });
  expect((await run("node", "info", "gw")).json().role).toBe("ROUTER");
  expect([agent.hub.link.drops, gateway.stats.reboots, agent.hub.link.connected]).toEqual([1, 1, true]);
});

test("a state folder whose path is too long for a socket works, and the socket is private", async () => {
  const stateFolder = join(folderWith(), "long-".repeat(30));
  const { folder, agent } = await start({}, { stateFolder });
  expect((await fleet(["plan", "-f", folder, "--state-dir", stateFolder])).code).toBe(0);
  expect(
    [stateFolder, agent.folder, join(agent.folder, "control.sock")].map((path) => statSync(path).mode & 0o077),
  ).toEqual([0, 0, 0]);
  await agent.stop();
  expect(statSync(join(agent.folder, "control.sock"), { throwIfNoEntry: false })).toBeUndefined();
});

test("an agent without its radio says why, and is not healthy", async () => {
  const { folder, gateway, agent } = await start();
  expect(await fleet(["watch", "--health", "-f", folder])).toMatchObject({
    code: 0,
    out: `gw: connected to ${CONNECT}.\n`,
  });
  gateway.powerOff();
  await eventually(() => !agent.hub.link.connected);
  expect((await fleet(["plan", "-f", folder])).out).toContain("The agent of gw: The virtual radio does not answer.");
  expect((await fleet(["watch", "--health", "-f", folder])).code).toBe(1);
  await agent.stop();
  expect(await fleet(["watch", "--health", "-f", folder])).toMatchObject({
    code: 1,
    err: expect.stringContaining("No agent runs"),
  });
});

test("a dead agent's notice is passed over, and a later version's is not", async () => {
  const { url } = await radioOnPort();
  const notice = JSON.stringify({ version: 1, site: "gw", url, socket: "control.sock", token: "x" });
  const files = {
    ".fleet/agents/gw/control.json": notice,
    ".fleet/agents/gw/control.sock": "",
    ".fleet/agents/old/control.json": "{",
  };
  expect(
    (await fleet(["plan", "-f", manifestWith(`{ version: 1, nodes: { gw: { connect: "${url}" } } }`, files)])).code,
  ).toBe(0);

  const { folder, agent } = await start();
  const path = join(agent.folder, "control.json");
  writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, "utf8")), version: 2 }));
  expect((await fleet(["plan", "-f", folder])).out).toContain("another version of fleet");
});

test.each(['{"token":"wrong","want":"status"}\n', "null\n", "x".repeat(5000)])(
  "a caller without the token is told nothing (%#)",
  async (text) => {
    const { agent } = await start();
    const socket = connect(join(agent.folder, "control.sock")).on("error", () => undefined);
    socket.resume().write(text);
    await once(socket, "close");
    expect(socket.bytesRead).toBe(0);
  },
);

test("the radio can be borrowed, and is taken back", async () => {
  const { stateFolder, agent, gateway } = await start();
  expect(await borrowRadio(stateFolder, "serial://auto")).toBeUndefined();
  const giveBack = await borrowRadio(stateFolder, CONNECT);
  expect(gateway.port.client).toBeUndefined();
  expect((await runningAgents(stateFolder))[0].link.lastError).toContain("lent");
  giveBack();
  await eventually(() => agent.hub.link.connected);
});

test("a second agent for one site is refused, and leaves the first alone", async () => {
  const { agent, stateFolder } = await start();
  await expect(startAgent({ fleet: agent.fleet })).rejects.toMatchObject({ code: "locked" });
  expect(await runningAgents(stateFolder)).toHaveLength(1);
});
