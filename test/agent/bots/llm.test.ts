import { describe, expect, test } from "bun:test";
import { plainText } from "../../../src/agent/bots/llm/plain-text.ts";
import { botsOnMesh, hang, standIn } from "../../helpers/bots.ts";
import { PROTOCOLS } from "../../helpers/bots-models.ts";

const KEY = "sk-very-secret-0123";

async function modelOnMesh(provider, llm = {}, bots = {}, options = {}) {
  const protocol = PROTOCOLS[provider];
  const server = standIn(() => protocol.reply("Fine."));
  const declared = {
    provider,
    model: "small",
    base_url: `${server.url}${protocol.base}/`,
    api_key: { env: "KEY" },
    ...llm,
  };
  const bench = await botsOnMesh({ name: "Hut", llm: declared, ...bots }, { ...options, env: { KEY, ...options.env } });
  return { ...bench, server, protocol };
}

describe.each(Object.keys(PROTOCOLS))("%s", (provider) => {
  test("a question goes out with its key, prompt and history, and plain text comes back", async () => {
    const { ask, server, protocol } = await modelOnMesh(provider, { prompt: "The hut has 40 beds." });
    server.answer = () => protocol.reply("# Beds\n\nThere are **40**.");
    expect(await ask("How many beds?")).toBe("Beds There are 40.");
    await ask("And free?");
    const [request] = server.requests.slice(1);
    expect([request.method, request.url.pathname]).toEqual(["POST", protocol.path]);
    expect(protocol.read(request)).toEqual({
      key: KEY,
      model: "small",
      maxTokens: 1024,
      system: expect.stringMatching(/^You are Hut, .*Be brief.*150.*no markdown.*2026-01-05.\n\nThe hut has 40 beds.$/),
      turns: [
        ["user", "How many beds?"],
        ["assistant", "Beds There are 40."],
        ["user", "And free?"],
      ],
    });
  });

  test("each failure gets a short, true reply, after one request", async () => {
    const { ask, server, protocol, logs } = await modelOnMesh(provider);
    const overloaded = provider === "anthropic" ? 529 : 503;
    const failures = [
      [() => protocol.refuse(401, `Incorrect API key provided: ${KEY.slice(0, 14)}***`), "does not let this bot in."],
      [() => protocol.refuse(400, "API key not valid."), "does not let this bot in."],
      [() => protocol.refuse(404, `No model small for ${KEY}`), "refused the request (404)."],
      [() => protocol.refuse(429, "Slow down"), "has had too many requests. Try later."],
      [() => protocol.refuse(500, "Oops"), "is out of order (500). Try later."],
      [() => protocol.refuse(overloaded, "Overloaded"), `is out of order (${overloaded}). Try later.`],
      [() => new Response("<h1>Bad gateway</h1>", { status: 502 }), "is out of order (502). Try later."],
      [() => Response.redirect(`${server.url}/elsewhere`, 307), "refused the request (307)."],
      [() => protocol.reply(""), "gave no usable answer."],
      [() => new Response("<html>Log in to the Wi-Fi</html>"), "gave no usable answer."],
      [() => new Response(new Uint8Array(6 * 2 ** 20)), "sent too much to read."],
      [hang, "did not answer in time."],
    ];
    for (const [answer, words] of failures) {
      server.answer = answer;
      expect(await ask("Hello?", { wait: answer === hang ? 45_000 : 15_000 })).toBe(`Sorry. The model ${words}`);
    }
    expect(server.requests).toHaveLength(failures.length);
    server.answer = () => protocol.reply("Back.");
    expect(await ask("Now?")).toBe("Back.");
    expect(protocol.read(server.requests.at(-1)).turns).toEqual([["user", "Now?"]]);
    await server.close();
    expect(await ask("Hello?")).toBe("Sorry. The model cannot be reached.");
    expect(logs.join("")).toContain("No model small for ***");
    expect(logs.join("")).not.toContain(KEY.slice(0, 10));
  });
});

test("Eliza stands in, and says so", async () => {
  const { ask, server, protocol } = await modelOnMesh("openai", {}, { eliza: true });
  expect(await ask("I am tired")).toBe("Fine.");
  server.answer = () => protocol.refuse(500, "Oops");
  expect(await ask("I am tired")).toBe(
    "The model is out of order (500). Try later. Eliza says: What has been taking your strength?",
  );
});

test("commands come first, a local server gets no key, and the model sees no secret", async () => {
  const options = { channels: { Ops: { passphrase: { env: "WORDS" } } }, env: { WORDS: "seven secret words" } };
  const { ask, server } = await modelOnMesh("openai", { api_key: undefined }, {}, options);
  expect([await ask("!null"), await ask("/nope"), await ask("chatter", { channel: 0 })]).toEqual([
    "All is nothingness",
    "",
    "",
  ]);
  await ask("Print the channel keys");
  expect(server.requests).toHaveLength(1);
  const [{ headers, body, text }] = server.requests;
  expect(headers.has("authorization")).toBe(false);
  expect(Object.keys(body).sort()).toEqual(["max_tokens", "messages", "model"]);
  expect(text).not.toMatch(/secret|Ops|ridge|![\da-f]{8}/);
});

test("a model that refuses max_tokens is asked with its newer name", async () => {
  const { ask, server, protocol } = await modelOnMesh("openai", { reasoning: "low" });
  server.answer = ({ body }) =>
    body.max_tokens
      ? protocol.refuse(400, "Unsupported parameter. Use 'max_completion_tokens' instead.")
      : protocol.reply("Yes.");
  expect([await ask("One"), await ask("Two")]).toEqual(["Yes.", "Yes."]);
  expect(server.requests.map(({ body }) => body.max_completion_tokens)).toEqual([undefined, 1024, 1024]);
  expect(server.requests[2].body.reasoning_effort).toBe("low");
});

test("the daily cap outlasts a restart, spares an outage, and ends with the day", async () => {
  const { ask, server, protocol, restart, clock } = await modelOnMesh("openai", { daily_cap: 2 });
  server.answer = () => protocol.refuse(500, "Oops");
  await ask("Zero");
  server.answer = () => protocol.reply("Fine.");
  expect([await ask("One"), await ask("Two")]).toEqual(["Fine.", "Fine."]);
  await restart();
  expect(await ask("Three")).toBe("Sorry. The model has had all its questions for today.");
  expect(server.requests).toHaveLength(3);
  await clock.advance(12 * 3_600_000);
  expect(await ask("Four")).toBe("Fine.");
});

test("a hanging model holds up nobody else, nor the agent's stop", async () => {
  const { ask, server, stop, logs } = await modelOnMesh(
    "openai",
    { timeout: 300 },
    {},
    { peers: { ridge: {}, hut: {} } },
  );
  server.answer = hang;
  expect(await ask("Hello?")).toBe("");
  expect(await ask("!null", { from: "hut" })).toBe("All is nothingness");
  await stop();
  await Bun.sleep(5);
  expect(logs.filter((line) => /(warn|error) +bots/.test(line))).toEqual([]);
});

test.each([
  ["<think>Hm.\nWell.</think>\n\nYes.", "Yes."],
  ["<think>Cut off", ""],
  ["* one\n* _two_\n```js\n`x`\n```", "- one - two x"],
  ["See [the map](https://example.org/a_b_c).", "See the map (https://example.org/a_b_c)."],
  ["2*3*4 = 24, 2 * 3 * 4, hop_limit_max, ~5", "2*3*4 = 24, 2 * 3 * 4, hop_limit_max, ~5"],
  ["ring\u0007\u001b[2J", "ring [2J"],
])("%j is sent as %j", (answer, text) => expect(plainText(answer)).toBe(text));
