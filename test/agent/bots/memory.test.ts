import { expect, test } from "bun:test";
import { botsOnMesh, standIn } from "../../helpers/bots.ts";
import { isSummaryRequest, PROTOCOLS } from "../../helpers/bots-models.ts";

const { read, reply, refuse } = PROTOCOLS.openai;
const marksIn = (text) => text.match(/\bq\d+\b/g) ?? [];
const upTo = (last, first = 1) =>
  Array.from({ length: Math.max(0, last - first + 1) }, (_, index) => `q${first + index}`);

/** The model's summary lists every question that it was shown, so what a prompt covers can be read off it. */
async function remembering(history, options) {
  const model = { isSummaryDown: false };
  const server = standIn((request) => {
    if (!isSummaryRequest(read(request))) return reply("Noted.");
    return model.isSummaryDown ? refuse(500, "Oops") : reply(marksIn(request.body.messages[1].content).join(" "));
  });
  const llm = { provider: "openai", model: "small", base_url: server.url, history };
  const bench = await botsOnMesh({ llm, limits: { max_turns: 100 } }, options);
  /** What the model was told before this question. */
  const told = async (text, how) => {
    expect(await bench.ask(text, how)).toBe("Noted.");
    const { system, turns } = server.requests.map(read).findLast((request) => !isSummaryRequest(request));
    return { summary: marksIn(system), verbatim: marksIn(turns.slice(0, -1).join(" ")) };
  };
  const rows = (table) => bench.agent.offers.history.database.query(`SELECT * FROM bots_${table}`).all().length;
  return Object.assign(model, bench, { told, rows });
}

const NOTHING = { summary: [], verbatim: [] };

test("the last 4 go verbatim and all others in the summary, past a full history and a restart", async () => {
  const { told, restart, rows } = await remembering();
  for (let turn = 1; turn <= 30; turn++) {
    if (turn === 25) await restart();
    expect(await told(`q${turn}`)).toEqual({
      summary: upTo(turn - 5),
      verbatim: upTo(turn - 1, Math.max(1, turn - 4)),
    });
  }
  expect([rows("exchanges"), rows("summaries")]).toEqual([20, 1]);
});

test("nothing falls between the two while no summary can be made", async () => {
  const model = await remembering({ exchanges: 6, verbatim: 2 });
  for (let turn = 1; turn <= 16; turn++) {
    model.isSummaryDown = turn > 4 && turn < 14;
    const { summary, verbatim } = await model.told(`q${turn}`);
    expect([...summary, ...verbatim]).toEqual(upTo(turn - 1));
    expect(verbatim.length).toBeLessThanOrEqual(turn === 16 ? 2 : 6);
  }
});

test("a sender sees only their own history, and a channel none of a private one", async () => {
  const { told, ask, rows } = await remembering({ verbatim: 1 }, { peers: { ridge: {}, hut: {} } });
  for (const text of upTo(3)) await told(text);
  expect(await told("q4", { from: "hut" })).toEqual(NOTHING);
  expect(await told("@gw q5", { channel: 0 })).toEqual(NOTHING);
  expect(await told("q6")).toEqual({ summary: upTo(2), verbatim: ["q3"] });
  await ask("!reset");
  expect([rows("exchanges"), rows("summaries")]).toEqual([1, 0]);
  expect(await told("q7")).toEqual(NOTHING);
  expect(await told("q8", { from: "hut" })).toEqual({ summary: [], verbatim: ["q4"] });
});

test("history and summary are deleted after their time, with nobody asking", async () => {
  const { told, clock, rows } = await remembering({ verbatim: 1, max_age: "1h" });
  for (const text of upTo(3)) await told(text);
  await clock.advance(75 * 60_000);
  expect([rows("exchanges"), rows("summaries")]).toEqual([0, 0]);
  expect(await told("q4")).toEqual(NOTHING);
});

test.each([
  [{ exchanges: 5, summary: false }, upTo(7, 3)],
  [false, []],
])("with history %j the model gets %j", async (history, verbatim) => {
  const { told, rows } = await remembering(history);
  for (const text of upTo(7)) await told(text);
  expect(await told("q8")).toEqual({ summary: [], verbatim });
  expect([rows("exchanges"), rows("summaries")]).toEqual([verbatim.length, 0]);
});
