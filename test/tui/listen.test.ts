import { expect, onTestFinished, test } from "bun:test";
import { findAgentClient } from "../../src/agent/client/find.ts";
import { follow } from "../../src/agent/client/follow.ts";
import { say } from "../../src/sim/say.ts";
import { agentOnMesh, eventually } from "../helpers/agent.ts";
import { FLEET, fleet, folderWith } from "../helpers/cli.ts";
import { meshOnPort, radioCalled } from "./mesh.ts";

const HOSTILE = "a\u001b[2J\u009b\u202e\nb";

test("through the agent, each message is one line of text or of JSON that no terminal obeys", async () => {
  const bench = await agentOnMesh({ gateway: radioCalled("Base", "BASE"), peers: { r: radioCalled("R", "R\u001bc") } });
  const runs = ["text", "json"].map((format) =>
    fleet(["listen", "-f", bench.folder, "--count", "2", "--format", format]),
  );
  await eventually(() => bench.agent.offers.api.frames.size === 2);
  say(bench.radios.r, HOSTILE, { channel: 1 });
  await bench.clock.advance(5000);
  say(bench.radios.r, "psst", { to: bench.gateway });
  const [text, json] = await bench.run(Promise.all(runs));

  expect(text.out.replace(/^2026-01-0\d \d\d:\d\d:\d\d /gm, "")).toBe(
    "Ops/R\\u001bc: a\\u001b[2J\\u009b\\u202e\\u000ab\nDM/R\\u001bc: psst\n",
  );
  expect(text.err).toBe("Listening on tcp://gw.invalid, through the agent of gw.\n");
  expect(json.out).toMatch(/^([ -~]+\n){2}$/);
  expect(
    json.out
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { version: 1, direction: "in", channelName: "Ops", toId: "^all", text: HOSTILE },
    { version: 1, text: "psst", pki: true },
  ]);
});

test.each([true, false])("no message is lost or doubled when the agent restarts (history: %p)", async (history) => {
  const bench = await agentOnMesh({ agent: { history } });
  const [client, seen] = [await findAgentClient(bench.stateFolder), []];
  const hear = async (text) => {
    say(bench.radios.ridge, text);
    await bench.clock.advance(10_000);
  };
  await hear("before");
  // Its next attempt comes when the test says so.
  const timers = [];
  const clock = { after: (_, callback) => timers.push(callback) };
  const onFrame = ({ type, message }) => type === "message" && seen.push(message.text);
  onTestFinished(await follow(client, { onFrame, onGone: () => seen.push("(gone)") }, clock));
  await hear("one");
  await eventually(() => seen.length === 1);
  await bench.stop();
  await eventually(() => timers.length);
  await bench.start();
  for (const text of ["two", "three", "four"]) await hear(text);
  timers.pop()();
  await hear("five");
  await eventually(() => seen.includes("five"));
  expect(seen).toEqual(["one", "(gone)", "two", "three", "four", "five"]);
});

test("on a radio of its own, it lets fleet send share the link, and ends well on Ctrl+C", async () => {
  const { radios, url } = await meshOnPort();
  const env = { HOME: folderWith() };
  const child = Bun.spawn([...FLEET, "listen", "--connect", url], { env, cwd: env.HOME, stderr: "pipe" });
  onTestFinished(() => child.kill("SIGKILL"));
  const printed = { stdout: "", stderr: "" };
  Object.keys(printed).forEach(async (name) => {
    for await (const bytes of child[name]) printed[name] += Buffer.from(bytes);
  });
  await eventually(() => printed.stderr);
  const sent = await fleet(["send", "ping", "--to", "Ridge", "--connect", url, "-f", `${env.HOME}/fleet`], { env });
  expect(sent.code).toBe(0);
  say(radios.RDGE, "pong");
  await eventually(() => printed.stdout.includes("pong"));
  child.kill("SIGINT");
  expect(await child.exited).toBe(0);
  expect(printed.stdout).toMatch(/^.* DM\/BASE>RDGE: ping\n.* ShortTurbo\/RDGE: pong\n$/);
  expect(printed.stderr).toBe(`Listening on ${url}.\n`);
});

test("a radio that was never there is an error", async () => {
  const result = await fleet(["listen", "--connect", "serial:///none/radio", "--state-dir", folderWith()]);
  expect(result).toMatchObject({ code: 1, err: expect.stringMatching(/^error: .*\/none\/radio/) });
});
