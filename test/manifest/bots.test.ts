import { expect, test } from "bun:test";
import { agentsOf } from "../../src/manifest/agents.ts";
import { DEFAULT_BOTS } from "../../src/manifest/agents-bots-config.ts";
import { formatProblem } from "../../src/manifest/problems.ts";
import { validate } from "../helpers/bench.ts";

const manifest = (bots) => `channels:
  Ops: { psk: default }
  Public: { name: "", psk: default }
nodes:
  gw: { connect: "tcp://gw", channels: [Public, Ops] }
agent:
  node: gw
  bots: ${bots}
`;
const read = (bots) => agentsOf(validate(manifest(bots)).fleet)[0].bots;
const LLM = "provider: openai, model: m, base_url: http://127.0.0.1/v1";

test("bots are off until declared, and on is the defaults", () => {
  expect([read("off"), read("on"), read("{}")]).toEqual([undefined, DEFAULT_BOTS, DEFAULT_BOTS]);
});

test("a model takes Eliza's place, and one end of the delay moves the other", () => {
  const { eliza, llm, reply, channels } = read(`{ llm: { ${LLM} }, reply: { min_delay: 5 }, channels: ALL }`);
  expect([eliza, channels, reply.maxDelayMs]).toEqual([undefined, "all", 5000]);
  expect(llm.history).toEqual({ exchanges: 20, maxAgeMs: 86_400_000, verbatim: 4, summary: true });
  expect(read("{ reply: { max_delay: 0 }, channels: [public, Ops] }").reply.minDelayMs).toBe(0);
});

test.each([
  ["{ channels: [Opps] }", 'channels names "Opps", and gw has only Public, Ops. Did you mean "Ops"?'],
  ["{ channels: Ops }", "must be all, or a list in [brackets]"],
  ["{ ignore: [gw] }", 'names "gw", which has no id yet'],
  ["{ reply: { min_delay: 3, max_delay: 2 } }", "max_delay cannot be less than min_delay"],
  ["{ reply: { max_bytes: 201 } }", "must be from 20 to 200"],
  ["{ replies: { two words: x } }", "is no command name"],
  ["{ replies: { a: x, A: y } }", "is there twice"],
  [`{ replies: { a: ${"é".repeat(151)} } }`, "has 302 bytes, and a reply holds 300"],
  ["{ news: { url: ftp://x/feed } }", "must be a URL that starts with https:// or http://"],
  ["{ weather: { fallback: llm } }", "is llm, so agent.bots needs an llm"],
  ["{ weather: { fallback: open-meteo } }", "is already asked first"],
  ['{ weather: { wttr_url: "http://x/?a=1" } }', "takes no ? or #"],
  ["{ llm: { provider: anthropic, model: m } }", "needs api_key"],
  ["{ llm: { provider: openai, base_url: http://x } }", "llm needs model"],
  [`{ llm: { ${LLM}, history: { verbatim: 30 } } }`, "cannot be more than the 20 exchanges"],
  ['{ broadcasts: [{ cron: "* * * * * *", text: x }] }', "takes five fields"],
  ['{ broadcasts: [{ cron: "61 * * * *", text: x }] }', "is not a cron expression"],
  ['{ broadcasts: [{ cron: "0 0 30 2 *", text: x }] }', "names a day that never comes"],
  ['{ broadcasts: [{ cron: "@daily" }] }', "needs either text or command"],
  ['{ broadcasts: [{ cron: "@daily", text: x, timezone: Mars }] }', "must be a time zone"],
])("%s is refused", (bots, message) => {
  const lines = validate(manifest(bots)).problems.map(formatProblem);
  expect(lines).toEqual([expect.stringContaining(message)]);
  expect(lines[0]).toMatch(/^fleet.yaml:8:\d+: error: /);
});

test("a literal key is warned of, and not repeated", () => {
  const [warning] = validate(manifest(`{ llm: { ${LLM}, api_key: sk-123 } }`)).problems;
  expect(warning.severity).toBe("warning");
  expect(warning.message).not.toContain("sk-123");
});
