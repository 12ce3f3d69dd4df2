import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { keepToLoopback, standIn } from "../helpers/bots.ts";
import { PROTOCOLS } from "../helpers/bots-models.ts";
import { FLEET, fleet, folderWith, manifestWith, spawnFleet } from "../helpers/cli.ts";

const withBots = (bots, files) =>
  manifestWith(
    `nodes: { gw: { connect: "tcp://gw.invalid", owner: { short_name: HUT } } }\nagent: { node: gw, bots: ${bots} }`,
    files,
  );

test("it prints each part of the declared bots' replies, safely, and keeps nothing", async () => {
  const path = withBots("{ jokes: j.csv, reply: { max_bytes: 20 } }", {
    "fleet/j.csv": "Joke\nA rather long joke about radios\nBell\u0007",
  });
  const { out, err, code } = await fleet(["bot", "try", "-f", path, "!joke", "/nope", "!joke", "x".repeat(234)]);
  expect([code, out]).toEqual([0, "A rather long joke\nabout radios\nBell\\u0007\n"]);
  expect(err).toMatch(/\(no answer\)\nThat is more than the 233 bytes/);
  expect(existsSync(join(path, "../.fleet"))).toBe(false);
});

test("at a terminal it talks to the model, which remembers", async () => {
  keepToLoopback();
  const server = standIn(({ body }) => PROTOCOLS.openai.reply(`${body.messages.length} messages`));
  const path = withBots(`{ llm: { provider: openai, model: m, base_url: "${server.url}" } }`);
  const { out } = await fleet(["bot", "try", "-f", path, "--public"], {
    answers: ["@hut one", "chatter", "@hut two", ""],
  });
  expect(out).toBe("2 messages\n4 messages\n");
});

test("with no manifests it has the default bots, and reads a pipe", async () => {
  const { out, err, code } = await spawnFleet(["bot", "try"], {
    cwd: folderWith(),
    stdin: "\ufeff!null\r\n\r\nhi\r\nI am tired\r\n",
  });
  expect([code, err]).toEqual([0, expect.stringContaining("No bots are declared")]);
  expect(out).toMatch(/^All is nothingness\nI am Eliza.*\nWhat has been taking your strength\?\n$/);
});

test("a bad file or position is an error", async () => {
  const path = withBots("{ jokes: j.csv }", { "fleet/j.csv": 'Joke\n"open' });
  expect(await fleet(["bot", "try", "-f", path, "hi"])).toMatchObject({
    code: 1,
    err: expect.stringContaining("j.csv:2: A quote"),
  });
  expect((await fleet(["bot", "try", "-f", path, "--position", "north", "hi"])).err).toContain(
    "--position takes degrees",
  );
});

test("a library is loaded only by the bots that are declared", async () => {
  const spy = 'process.on("exit", () => console.error(Object.keys(require.cache).join("\\n")));';
  const loadedBy = async (bots, ...argv) => {
    const path = withBots(bots, { "spy.js": spy });
    const command = [FLEET[0], "--preload", join(path, "../spy.js"), FLEET[1], ...argv, "-f", path];
    const files = await Bun.spawn(command, { stdin: "ignore", stdout: "ignore", stderr: "pipe" }).stderr.text();
    const libraries = ["ai", "@ai-sdk/anthropic", "@ai-sdk/google", "@ai-sdk/openai-compatible", "feedsmith", "croner"];
    return libraries.filter((name) => files.includes(`node_modules/${name}/`));
  };
  const google = '{ llm: { provider: google, model: m, base_url: "http://127.0.0.1:9" } }';
  expect(await loadedBy(google, "validate")).toEqual([]);
  expect(await loadedBy("on", "bot", "try", "hi")).toEqual([]);
  expect(await loadedBy(google, "bot", "try", "!null")).toEqual(["ai", "@ai-sdk/google"]);
});
