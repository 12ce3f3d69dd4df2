import { expect, test } from "bun:test";
import { CONTESTED } from "../../../src/agent/hub/contest.ts";
import { connect } from "../../../src/radio/connect.ts";
import { restart } from "../../../src/radio/restart.ts";
import { dialInMemory } from "../../../src/sim/memory-link.ts";
import { say } from "../../../src/sim/say.ts";
import { agentOnMesh, START } from "../../helpers/agent.ts";
import { textPacket } from "../../helpers/seat.ts";

const start = (options) => agentOnMesh({ services: [], ...options });
const linkEvents = ({ events }, state) => events.filter((event) => event.type === "link" && event.state === state);

test("reconnects after 2 s, doubling to 60 s, and from 2 s again after a success", async () => {
  const bench = await start();
  const lostAt = bench.clock.now();
  bench.gateway.powerOff();
  await bench.clock.advance(190_000);
  expect(linkEvents(bench, "retry").map(({ at }) => Math.round((at - lostAt) / 1000))).toEqual([
    2, 6, 14, 30, 62, 122, 182,
  ]);
  expect(bench.logs.filter((line) => line.includes("does not answer"))).toHaveLength(1);
  await expect(bench.agent.hub.send(textPacket("hi"))).rejects.toMatchObject({ code: "link-lost" });

  bench.gateway.powerCycle();
  await bench.until(() => bench.agent.hub.link.connected);
  bench.gateway.powerCycle();
  await bench.clock.advance(2100);
  expect(bench.agent.status().link).toMatchObject({ connected: true, drops: 2, lastError: null });
});

test("gives up after maxRetries", async () => {
  const bench = await start({ options: { maxRetries: 2 } });
  bench.gateway.powerOff();
  expect(await bench.clock.run(bench.agent.failure)).toMatchObject({ code: "unreachable" });
  expect(linkEvents(bench, "retry")).toHaveLength(2);
});

test("keeps a quiet link, and notices one that has fallen silent", async () => {
  const bench = await start();
  await bench.clock.advance(1_800_000);
  expect(bench.agent.hub.link).toMatchObject({ connected: true, drops: 0 });
  bench.gateway.hang();
  await bench.until(() => !bench.agent.hub.link.connected, 130_000);
  expect(linkEvents(bench, "down")[0].error).toBe("The radio has fallen silent.");
});

test("sends heartbeats that differ, and never the one that makes the radio announce itself", async () => {
  const bench = await start();
  const nonces = [];
  const { client } = bench.gateway.router;
  const take = client.take.bind(client);
  client.take = (message) => {
    if (message.payloadVariant.case === "heartbeat") nonces.push(message.payloadVariant.value.nonce);
    take(message);
  };
  await bench.clock.advance(95_000);
  expect(nonces).toEqual([2, 3, 4]);
});

test("names another client that keeps evicting it, and forgets that once it has gone", async () => {
  const bench = await start();
  for (let round = 0; round < 3; round++) {
    await dialInMemory(bench.gateway)();
    await bench.clock.advance(10_000);
  }
  expect(bench.agent.hub.link.contested).toBe(true);
  expect(bench.logs.filter((line) => line.includes(CONTESTED))).toHaveLength(1);
  await bench.clock.advance(400_000);
  expect(bench.agent.hub.link).toMatchObject({ connected: true, contested: false });
});

test("takes neither slow boots nor restarts that it asked for as evictions", async () => {
  const slow = await start({ gateway: { bootMs: 5000 } });
  const quick = await start();
  for (let round = 0; round < 4; round++) {
    slow.gateway.powerCycle();
    await slow.clock.advance(20_000);
    const { admin } = await quick.clock.run(connect(quick.agent.hub.dial, { clock: quick.clock }));
    await quick.clock.run(restart(admin));
    await quick.clock.advance(5000);
  }
  expect([slow, quick].map((bench) => [bench.agent.hub.link.drops, linkEvents(bench, "contested")])).toEqual([
    [4, []],
    [4, []],
  ]);
});

test("what the radio kept while the link was down comes after radio and up", async () => {
  const bench = await start();
  const resume = await bench.agent.hub.letGo();
  expect(bench.gateway.port.client).toBeUndefined();
  await expect(bench.agent.hub.dial()).rejects.toMatchObject({ code: "locked" });
  say(bench.radios.ridge, "kept");
  await bench.clock.advance(120_000);
  bench.events.length = 0;
  resume();
  await bench.clock.advance(100);
  expect(bench.events.map(({ type }) => type)).toEqual(["radio", "link", "packet"]);
  expect(bench.events[0].at).toBeGreaterThan(START);
});

test("refuses another radio than the declared one, and follows a corrected manifest", async () => {
  const bench = await start({ nodes: { gw: { id: "!0badcafe" } }, connected: false });
  await bench.until(() => bench.agent.hub.link.lastError);
  expect(bench.agent.hub.link.lastError).toContain("not !0badcafe");
  expect(bench.agent.hub.live).toBeUndefined();
  await bench.reload({});
  await bench.until(() => bench.agent.hub.link.connected, 1000);
});
