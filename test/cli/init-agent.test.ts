import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { initAgent } from "../../src/cli/init-agent.ts";
import { agentsOf } from "../../src/manifest/agents.ts";
import { loadFleet } from "../../src/manifest/load.ts";
import { secretReader } from "../../src/manifest/secrets.ts";
import { plainText } from "../../src/support/paint.ts";
import { botsOnMesh } from "../helpers/bots.ts";
import { folderWith, manifestWith } from "../helpers/cli.ts";

const NODES = `channels: { Ops: { psk: default } }
nodes:
  gw: { connect: "tcp://gw.invalid", channels: [Ops] } # on the roof
`;
const SAVE = "Save and quit";
const textOf = (path, file = "fleet.yaml") => readFileSync(join(path, file), "utf8");

/** An answer that ends in a colon picks the menu's line that starts with it. */
async function edit(path, answers, { site, env = { HOME: folderWith() } } = {}) {
  const seen = { out: "", err: "", env };
  const ask = async (question) => {
    seen.err += `${question}\n`;
    const answer = answers.shift();
    if (answer === undefined) throw new Error(`No answer is left for ${question}`);
    return answer.endsWith(":") ? [...seen.err.matchAll(new RegExp(`(\\d+)\\. ${answer}`, "g"))].at(-1)[1] : answer;
  };
  const [out, err] = ["out", "err"].map((stream) => (text) => (seen[stream] += text));
  await initAgent({ file: path }, { out, err, paintOut: plainText, paintErr: plainText, env, ask }, site);
  expect(answers).toEqual([]);
  return seen;
}

test("it declares a whole agent, with the key in the store", async () => {
  const path = manifestWith(NODES);
  const { out, err, env } = await edit(path, [
    ...["", "tcp://10.0.0.9"],
    ...["", "y", "Every network", "70000", "4404", "10.0.0.0/24", ""],
    ...["", "y", "Hut", "Ops"],
    ...["", "Anthropic", "small", "", "Type it now", "sk-hush-hush", "50", ""],
    ...["", "y", "wttr.in", "The model", "Zermatt", "imperial"],
    ...["", "4", "", "3", "", "10s"],
    ...["", "", "7d", "", "10", "12h"],
    "",
  ]);
  const fleet = loadFleet(path);
  const [agent] = agentsOf(fleet);
  expect(fleet.nodes.get("gw").address.url).toStartWith("tcp://10.0.0.9");
  expect(agent).toMatchObject({
    bridge: { host: "0.0.0.0", port: 4404, allow: ["10.0.0.0/24"], admin: false },
    history: { retentionMs: 7 * 86_400_000 },
    bots: {
      name: "Hut",
      channels: ["Ops"],
      llm: { provider: "anthropic", model: "small", dailyCap: 50, history: { exchanges: 10, maxAgeMs: 43_200_000 } },
      eliza: {},
      weather: { providers: ["wttr", "llm"], place: "Zermatt", units: "imperial" },
      reply: { minDelayMs: 4000, maxDelayMs: 4000, maxParts: 3, maxBytes: 150 },
      limits: { cooldownMs: 10_000 },
    },
  });
  expect(await secretReader(path, env)(agent.bots.llm.apiKey)).toBe("sk-hush-hush");
  expect(err).toContain("Type a whole number from 0 to 65535.");
  expect(
    [out, err, ...["fleet.yaml", "agent.yaml", "secrets.yaml"].map((file) => textOf(path, file))].join(),
  ).not.toContain("hush");
  expect(textOf(path)).toContain("# on the roof");
});

const DECLARED = `${NODES}
# Our gateway.
agent:
  node: gw
  bridge: on
  bots:
    name: Hut # as on the sign
    weather: { fallback: wttr }
    llm:
      provider: openai
      model: small # cheap
      base_url: http://127.0.0.1:4000/v1
      api_key: { env: KEY }
`;

test("it shows the current values, and Enter all the way changes nothing", async () => {
  const path = manifestWith(DECLARED);
  const { out, err } = await edit(path, Array(37).fill(""));
  for (const shown of [
    "Bots: @Hut, channels all",
    "Model: small (openai)",
    "Weather: open-meteo, then wttr",
    "Port [4403]",
  ])
    expect(err).toContain(shown);
  expect([out, textOf(path)]).toEqual(["Nothing has changed.\n", DECLARED]);
});

test("a change keeps every comment, and one provider's key and URL do not go to another", async () => {
  const path = manifestWith(DECLARED);
  await edit(path, [
    "Bots:",
    "",
    "Cabin",
    "",
    "Model:",
    "Google",
    "flash",
    "",
    "From an environment variable",
    "",
    "",
    "",
    SAVE,
  ]);
  const expected = DECLARED.replace("Hut", "Cabin").replace("openai", "google").replace("small", "flash");
  expect(textOf(path)).toBe(expected.replace(/ *base_url.*\n/, "").replace("KEY", "GOOGLE_API_KEY"));
});

test("a section that would not be valid is dropped, and quitting saves nothing", async () => {
  const path = manifestWith(DECLARED);
  const { err } = await edit(path, ["Bots:", "", "Cabin", "Opps", SAVE]);
  expect(err).toMatch(/Did you mean "Ops"\?\nBots stays as it was/);
  await edit(path, ["Bots:", "n", "Quit without saving"]);
  expect(textOf(path)).toBe(DECLARED);
});

test("it edits the chosen one of several agents, in its own file", async () => {
  const nodes = `nodes: { ${["a", "b", "c"].map((name) => `${name}: { connect: "tcp://${name}.invalid" }`)} }\n`;
  const path = manifestWith(`${nodes}agent: { node: a }\n`, {
    "fleet/more.yaml": "agent:\n  - node: b\n  - node: c\n",
  });
  await edit(path, ["c", "Bots:", "y", "", "none", SAVE]);
  await edit(path, ["History:", "n", SAVE], { site: "a" });
  const settings = agentsOf(loadFleet(path)).map(({ bots, history }) => [bots?.channels, history.enabled]);
  expect(settings).toEqual([
    [undefined, false],
    [undefined, true],
    [[], true],
  ]);
});

test("what it saves, an agent takes up at its reload", async () => {
  const { folder, agent, ask } = await botsOnMesh(false);
  await edit(folder, ["Bots:", "y", "Hut", "", SAVE]);
  await agent.reload();
  expect(await ask("@hut !null", { channel: 0 })).toBe("All is nothingness");
});

test("with no terminal or no node it says what to do", async () => {
  await expect(initAgent({ file: manifestWith(NODES) }, {})).rejects.toThrow("needs a terminal");
  await expect(edit(manifestWith("version: 1\n"), [])).rejects.toThrow("An agent needs a node");
});
