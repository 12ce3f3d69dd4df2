import { expect, test } from "bun:test";
import { SERVICES } from "../../../src/agent/services.ts";
import { startAlone } from "../../../src/agent/start-alone.ts";
import { PortNum, Region } from "../../../src/firmware/protobufs.ts";
import { dialInMemory } from "../../../src/sim/memory-link.ts";
import { say } from "../../../src/sim/say.ts";
import { parseAddress } from "../../../src/support/address.ts";
import { botsOnMesh } from "../../helpers/bots.ts";

const [MINUTE, HOUR] = [60_000, 3_600_000];
const textsSent = ({ events }) =>
  events.filter(
    ({ type, packet }) => type === "sent" && packet.payloadVariant.value.portnum === PortNum.TEXT_MESSAGE_APP,
  );

test("a sender's cool-down is that sender's alone", async () => {
  const { radios, gateway, pass, heard, ask } = await botsOnMesh(
    { limits: { cooldown: 60 } },
    { peers: { ridge: {}, hut: {} } },
  );
  for (const name of ["ridge", "ridge", "hut"]) {
    say(radios[name], "!null", { to: gateway });
    await pass(15_000);
  }
  expect([heard("ridge").length, heard("hut").length]).toEqual([1, 1]);
  await pass(20_000);
  expect(await ask("!null")).toBe("All is nothingness");
});

test("after the last turn a sender is told once, and answered again after the rest", async () => {
  const { ask, clock } = await botsOnMesh({ limits: { max_turns: 2 } });
  const replies = [];
  for (let turn = 0; turn < 5; turn++) replies.push(await ask("!null"));
  const notice = "That is enough talk for now. I will answer again after 10m.";
  expect(replies).toEqual(["All is nothingness", "All is nothingness", notice, "", ""]);
  await clock.advance(10 * MINUTE);
  expect(await ask("!null")).toBe("All is nothingness");
});

test.each([
  ["as they come", {}],
  ["with no cool-down", { limits: { cooldown: 0 } }],
  ["slowly", { reply: { min_delay: 60 } }],
  ["on a channel", { replies: { go: "!go" } }],
])("two bots set on each other %s fall silent", async (_, bots) => {
  const bench = await botsOnMesh(bots);
  const other = await startAlone({
    address: parseAddress("tcp://ridge.invalid"),
    dial: dialInMemory(bench.radios.ridge),
    clock: bench.clock,
    agent: { bots },
    services: SERVICES.filter(({ name }) => ["history", "outbox", "bots"].includes(name)),
  });
  try {
    await bench.until(() => other.hub.link.connected);
    const opening = bots.replies ? { text: "!go" } : { text: "hello", to: bench.gateway.nodeNumber };
    other.offers.outbox.send({ ...opening, origin: "test" });
    await bench.clock.advance(1.5 * HOUR);
    const [replies, packets] = [textsSent(bench).length, bench.mesh.traffic.packets];
    expect(replies).toBeGreaterThan(2);
    expect(replies).toBeLessThanOrEqual(31);
    await bench.clock.advance(HOUR);
    expect(bench.mesh.traffic.packets).toBe(packets);
  } finally {
    await bench.run(other.stop());
  }
});

test("fifty senders at once stay within the pacing, the duty cycle and the queue", async () => {
  const region = { region: Region.EU_868 };
  const peers = Object.fromEntries(Array.from({ length: 50 }, (_, index) => [`n${index}`, region]));
  const bench = await botsOnMesh(
    { replies: { long: "word ".repeat(28) } },
    { gateway: region, peers, mesh: { links: "none" } },
  );
  const { gateway, radios, clock, agent, mesh } = bench;
  for (const name of Object.keys(peers)) mesh.link(gateway, radios[name]);
  let longestQueue = 0;
  agent.events.on("packet", () => {
    longestQueue = Math.max(longestQueue, agent.offers.outbox.waiting);
  });
  for (let minute = 0; minute < 55; minute += 5) {
    for (const name of Object.keys(peers)) say(radios[name], "!long", { to: gateway, hopLimit: 0 });
    await clock.advance(5 * MINUTE);
  }
  const times = textsSent(bench).map(({ at }) => at);
  expect(Object.keys(peers).filter((name) => bench.heard(name).length > 0).length).toBeGreaterThanOrEqual(40);
  expect(Math.min(...times.slice(1).map((at, index) => at - times[index]))).toBeGreaterThanOrEqual(2499);
  expect(longestQueue).toBeGreaterThan(30);
  expect(longestQueue).toBeLessThanOrEqual(40);
  // Answering all of them would take more than twice the region's 10 %.
  expect(gateway.traffic.airtimeMs).toBeLessThan(0.1 * HOUR);
  expect(gateway.traffic.dutyCycleDrops).toBe(0);
  expect(bench.logs.join("")).toContain("40 replies are waiting");
  await clock.advance(15 * MINUTE);
  expect(agent.offers.outbox.waiting).toBe(0);
});

test("broadcasts go at their times, once, in their time zone", async () => {
  const broadcasts = [
    { cron: "30 13 * * mon", timezone: "Europe/Zurich", text: "Net in 30 minutes." },
    { cron: "0 * * * *", channel: "LongFast", command: "!NULL" },
    { cron: "0 13 * * *", timezone: "UTC", command: "fleet" },
    { cron: "0 13 * * *", timezone: "UTC", channel: "Gone", text: "Lost." },
  ].map((each) => ({ timezone: "UTC", ...each }));
  const { clock, heard, reload, logs } = await botsOnMesh({ broadcasts });
  await clock.advance(45 * MINUTE);
  await reload({ agent: { bots: { broadcasts } } });
  await clock.advance(80 * MINUTE);
  await reload({ agent: { bots: true } });
  await clock.advance(HOUR);
  expect(heard().map(({ at, text }) => `${new Date(at).toISOString().slice(11, 16)} ${text}`)).toEqual([
    "12:30 Net in 30 minutes.",
    "13:00 All is nothingness",
    "14:00 All is nothingness",
  ]);
  expect(logs.join("")).toContain('A broadcast was left out. The radio has no channel "Gone".');
});
