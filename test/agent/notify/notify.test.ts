import { expect, test } from "bun:test";
import { Courier, MAX_WAITING, RETRY_MS } from "../../../src/agent/notify/courier.ts";
import { toGsm7 } from "../../../src/agent/notify/gsm7.ts";
import { SERVICES } from "../../../src/agent/services.ts";
import { VirtualClock } from "../../../src/support/virtual-clock.ts";
import { eventually } from "../../helpers/agent.ts";
import { apiOnMesh, serverThatNotes } from "../../helpers/api.ts";
import { packetOf, payloads } from "../../helpers/mesh-packets.ts";

const [ANNA, RIDGE, GATEWAY] = [0xaaaa0001, 0x11223302, 0x11223301];
const arrived = async ({ requests }, count) => (await eventually(() => requests.length >= count)) && requests;
const smsTo = ({ url }, rest) => ({
  agent: { sms: { url: `${url}/send?user=me`, api_key: { env: "KEY" }, phone: "+15550100", ...rest } },
  env: { KEY: "k&y=1" },
});

test.each([
  ["Grüße, ¿qué tal? @home £5", "Grüße, ¿qué tal? @home £5"],
  ["Zażółć gęślą", "Zazolc gesla"],
  ["Привет 👍", "Privet :thumbsup:"],
  ["[a] “b” – 5€ →\u001b\u202e", '(a) "b" - 5EUR ->'],
  ["u\u0308", "ü"],
  ["x".repeat(301), `${"x".repeat(297)}...`],
])("%j in GSM-7", (text, expected) => {
  expect(toGsm7(text, 300)).toBe(expected);
});

test("an SMS is a GET with the key, the phone and the message, for texts from others", async () => {
  const server = serverThatNotes();
  const bench = await apiOnMesh(smsTo(server));
  await bench.post("/api/send", { text: "our own", to: "gw", wait: "settled" });
  await bench.hear(
    packetOf(RIDGE, payloads.position(1, 2)),
    packetOf(RIDGE, payloads.text("a&phone=666#b"), { to: GATEWAY, id: 5 }),
    packetOf(RIDGE, payloads.text("a&phone=666#b"), { to: GATEWAY, id: 5 }),
    packetOf(ANNA, payloads.text("Łódź")),
  );
  expect(
    (await arrived(server, 2)).map(({ method, url }) => [method, url.pathname, Object.fromEntries(url.searchParams)]),
  ).toEqual([
    ["GET", "/send", { user: "me", api_key: "k&y=1", phone: "+15550100", message: "ridge->gw: a&phone=666#b" }],
    ["GET", "/send", { user: "me", api_key: "k&y=1", phone: "+15550100", message: "!aaaa0001->all: Lodz" }],
  ]);
});

test.each([
  [{ from: ["ridge"] }, ["ridge->all: text", "ridge->all: last"]],
  [{ types: ["ALL"] }, ["ridge->all: text", "!aaaa0001->all: text", "ridge->all: motion", "ridge->all: last"]],
  [
    { types: ["position_app", "1"], from: ["!11223302"] },
    ["ridge->all: text", "ridge->all: POSITION_APP 46.50000,7.90000", "ridge->all: last"],
  ],
])("the SMS filter %j", async (filter, expected) => {
  const server = serverThatNotes();
  const bench = await apiOnMesh(smsTo(server, filter));
  await bench.hear(
    ...[RIDGE, ANNA].map((from) => packetOf(from, payloads.text("text"))),
    packetOf(RIDGE, payloads.position(46.5, 7.9)),
    packetOf(RIDGE, { portnum: 10, payload: Buffer.from("motion") }),
    packetOf(RIDGE, payloads.text("last")),
  );
  expect((await arrived(server, expected.length)).map(({ url }) => url.searchParams.get("message"))).toEqual(expected);
});

test("a gateway that hangs is given up on at the time-out, without the key in the log, and holds up no webhook", async () => {
  const [hanging, hook] = [serverThatNotes(() => new Promise(() => {})), serverThatNotes()];
  const { agent, env } = smsTo(hanging, { timeout: "1s" });
  const bench = await apiOnMesh({ env, agent: { ...agent, webhooks: [{ url: hook.url }] } });
  await bench.hear(packetOf(RIDGE, payloads.text("one")), packetOf(RIDGE, payloads.text("two")));
  await arrived(hook, 2);
  const line = await eventually(() => bench.logs.find((logged) => logged.includes("SMS")));
  expect(line).toEndWith(
    `An SMS was not delivered: no answer in time. It will be tried again. host=127.0.0.1:${hanging.port}\n`,
  );
});

test("webhooks carry what each asks for: packets, drift, a failed apply, silence and a low battery", async () => {
  const [all, some] = [serverThatNotes(), serverThatNotes()];
  const bench = await apiOnMesh({
    services: SERVICES,
    gateway: { faults: ({ case: name }) => (name === "setConfig" ? "ignore-write" : undefined) },
    nodes: { gw: { config: { display: { screen_on_secs: 30 } } } },
    env: { URL: all.url },
    agent: {
      drift: "correct",
      checks: { remote_every: 0, max_tries: 1 },
      alerts: { silent_after: "10m" },
      webhooks: [
        { url: { env: "URL" }, token: { env: "TOKEN" }, types: ["ALL"] },
        { url: some.url, events: ["battery-low"] },
      ],
    },
  });
  await bench.until(() => bench.events.some(({ type }) => type === "apply") && bench.agent.hub.link.connected);
  await bench.hear(packetOf(RIDGE, payloads.gauges({ batteryLevel: 12, voltage: 3.4 })));
  await bench.clock.advance(11 * 60_000);
  expect((await arrived(all, 5)).map((request) => request.json())).toMatchObject([
    {
      version: 1,
      event: "drift",
      site: "gw",
      node: "gw",
      report: { changes: [{ path: "config.display.screen_on_secs", from: 600, to: 30 }] },
    },
    { event: "apply-failed", summary: expect.stringContaining("gw could not be corrected") },
    { event: "message", message: { fromLong: "ridge", app: "TELEMETRY_APP", gauges: { batteryLevel: 12 } } },
    { event: "battery-low", summary: "ridge is low on battery: The battery is at 12%." },
    { event: "node-silent", summary: "ridge is silent: Nothing was heard for 10m." },
  ]);
  expect([all.requests[0].method, all.requests[0].headers.get("authorization")]).toEqual([
    "POST",
    "Bearer correct-horse-battery-staple",
  ]);
  expect((await arrived(some, 1)).map((request) => request.json().event)).toEqual(["battery-low"]);
});

test("a reload starts, moves and stops a webhook", async () => {
  const [first, second] = [serverThatNotes(), serverThatNotes()];
  const bench = await apiOnMesh();
  for (const server of [first, undefined, second]) {
    await bench.reload({ agent: server && { webhooks: [{ url: server.url }] } });
    await bench.hear(packetOf(RIDGE, payloads.text("hi")));
    if (server) await arrived(server, 1);
  }
  expect([first.requests.length, second.requests.length]).toEqual([1, 1]);
});

function courierTo(server) {
  const [clock, fates] = [new VirtualClock(), []];
  const courier = new Courier(clock, (fate) => fates.push(fate));
  const add = (name, isUrgent) => courier.add({ url: `${server.url}/${name}`, timeoutMs: 30_000, isUrgent });
  return { clock, fates, add, told: (count) => eventually(() => fates.length >= count) };
}

test("what may yet work is tried again, in order and as late as the server asks, and a redirect is not followed", async () => {
  const elsewhere = serverThatNotes();
  const answers = [[429, { "retry-after": "100" }], [200], [401], [302, { location: elsewhere.url }]];
  const server = serverThatNotes(
    (number) => new Response("", { status: answers[number - 1]?.[0] ?? 503, headers: answers[number - 1]?.[1] }),
  );
  const { clock, fates, add, told } = courierTo(server);
  for (const name of "abcd") add(name);
  await told(1);
  await clock.advance(99_000);
  expect(server.requests).toHaveLength(1);
  await clock.advance(1000);
  for (const [index, ms] of RETRY_MS.entries()) await told(5 + index).then(() => clock.advance(ms));
  await told(10);
  expect(server.requests.map(({ url }) => url.pathname[1]).join("")).toBe("aabcdddddd");
  expect([fates, elsewhere.requests]).toEqual([
    ["retried", "sent", "failed", "failed", ...Array(5).fill("retried"), "failed"],
    [],
  ]);
});

test("a full queue drops its oldest packets, and keeps alerts", async () => {
  const server = serverThatNotes();
  const { fates, add, told } = courierTo(server);
  add("first");
  add("alert", true);
  for (let index = 0; index < MAX_WAITING + 2; index++) add(index);
  await told(MAX_WAITING + 4);
  expect(fates.filter((fate) => fate === "dropped")).toHaveLength(3);
  expect(server.requests.slice(0, 3).map(({ url }) => url.pathname)).toEqual(["/first", "/alert", "/3"]);
});
