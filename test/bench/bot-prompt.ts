// The size of what the model is sent at one turn of a conversation, by how history is kept. The model is a stand-in on
// loopback that writes as much as it may, so the figures are the most for messages of these lengths.
// Usage: bun test/bench/bot-prompt.ts [TURN]
import { startTrial } from "../../src/agent/bots/trial.ts";
import { agentsOf } from "../../src/manifest/agents.ts";
import { systemClock } from "../../src/support/clock.ts";
import { alignColumns } from "../../src/support/text.ts";
import { validate } from "../helpers/bench.ts";
import { isSummaryRequest, PROTOCOLS } from "../helpers/bots-models.ts";

const [QUESTION_BYTES, ANSWER_BYTES] = [80, 150];
const last = Number(process.argv[2] ?? 50);
const filler = (bytes) =>
  ""
    .padEnd(bytes - 1, "word ")
    .replace(/ $/, "s")
    .concat(".");
const sizeOf = ({ system, turns }) => Buffer.byteLength(system + turns.map(([, text]) => text).join(""));

let requests = [];
const server = Bun.serve({
  hostname: "127.0.0.1",
  port: 0,
  async fetch(incoming) {
    const request = PROTOCOLS.openai.read({ headers: incoming.headers, body: await incoming.json() });
    requests.push(request);
    return PROTOCOLS.openai.reply(filler(isSummaryRequest(request) ? 5000 : ANSWER_BYTES));
  },
});

const rows = [["history", `prompt at turn ${last}`, "its summary request", "requests in all", "bytes in all"]];
for (const [name, history] of [
  ["summary and last 4 (default)", {}],
  ["no summary, last 20", { summary: false }],
  ["no summary, everything", { summary: false, exchanges: 200 }],
]) {
  const bots = { name: "Base", llm: { provider: "openai", model: "m", base_url: server.url.origin, history } };
  const { fleet } = validate({ nodes: { gw: { connect: "tcp://gw.invalid" } }, agent: { node: "gw", bots } });
  const log = { warn: console.error, error: console.error };
  const trial = await startTrial(agentsOf(fleet)[0].bots, { clock: systemClock, log });
  requests = [];
  // One turn more, which waits for the last summary.
  for (let turn = 0; turn <= last; turn++) await trial.say(filler(QUESTION_BYTES));
  trial.close();
  const questions = requests.filter((request) => !isSummaryRequest(request));
  const counted = requests.slice(0, requests.indexOf(questions[last]));
  const summary = isSummaryRequest(counted.at(-1)) ? sizeOf(counted.at(-1)) : "-";
  const total = counted.reduce((sum, request) => sum + sizeOf(request), 0);
  rows.push([name, sizeOf(questions[last - 1]), summary, counted.length, total].map(String));
}
await server.stop(true);
console.log(`Bytes of text, with questions of ${QUESTION_BYTES} and answers of ${ANSWER_BYTES}.`);
console.log(alignColumns(rows).join("\n"));
