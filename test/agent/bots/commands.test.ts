import { describe, expect, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { version } from "../../../package.json";
import { formatNodeId } from "../../../src/firmware/node-id.ts";
import { botsOnMesh } from "../../helpers/bots.ts";

const JOKES = { "fleet/jokes.csv": 'ID,Joke\n1,One\n2,"Two, with a comma"\n3,Three\n' };

describe("commands", () => {
  test("help lists what is on, and explains one", async () => {
    const { ask } = await botsOnMesh({ disable: ["GPIO"], replies: { "/Rules": "Be kind." } });
    expect(await ask("!help")).toBe(
      "Commands (start with ! or /): help, ping, info, status, fleet, reset, null, rules",
    );
    expect(await ask("/help !ping")).toBe("ping: Says how your message arrived: SNR and hops.");
    expect(await ask("!gpio")).toBe("That command is off here. Try !help");
    expect(await ask("!RULES")).toBe("Be kind.");
  });

  test("either prefix works in any letter case, and only ! gets advice", async () => {
    const { ask } = await botsOnMesh();
    for (const text of ["!null", "/NULL", " !Null? "]) expect(await ask(text)).toBe("All is nothingness");
    for (const text of ["!nope", "!constructor"]) expect(await ask(text)).toBe("Unknown command. Try !help");
    for (const text of ["/nope", "/weather"]) expect(await ask(text)).toBe("");
  });

  test("ping gives the SNR and the hops", async () => {
    const { ask, mesh, radios } = await botsOnMesh(true, { peers: { ridge: {}, far: {} } });
    mesh.link(radios.gw, radios.ridge, { snr: -3.25 });
    mesh.unlink(radios.gw, radios.far);
    expect(await ask("!ping")).toMatch(/^pong: SNR -3.25 dB, RSSI -\d+ dBm, 0 hops$/);
    expect(await ask("!ping", { from: "far", wait: 40_000 })).toMatch(/^pong: last hop SNR -3.25 dB, .*, 1 hop$/);
  });

  test("info and status tell the truth", async () => {
    const { ask, clock, gateway } = await botsOnMesh({ name: "Base" });
    const info = await ask("!info");
    expect(info).toStartWith(`I am Base, a bot on gw (${formatNodeId(gateway.nodeNumber)}, `);
    expect(info).toEndWith("firmware 2.7.26.54e0d8d). Write to me directly or with @Base, and Eliza answers.");
    await clock.advance(90 * 60_000);
    expect(await ask("!status")).toBe(`Up 1h30m, 3 messages, fleet ${version}`);
  });

  test("joke wraps, and keeps its place across a restart, even with no history", async () => {
    const bench = await botsOnMesh({ jokes: "jokes.csv" }, { files: JOKES, agent: { history: false } });
    expect([await bench.ask("!joke"), await bench.ask("!joke")]).toEqual(["One", "Two, with a comma"]);
    await bench.restart();
    expect([await bench.ask("!joke"), await bench.ask("!joke")]).toEqual(["Three", "One"]);
    expect(JSON.parse(readFileSync(join(bench.agent.folder, "bots.json"), "utf8"))).toMatchObject({
      version: 1,
      joke: 1,
    });
  });

  test("an edited joke file is used at once, and a broken one is not", async () => {
    const { ask, folder, logs } = await botsOnMesh({ jokes: "jokes.csv" }, { files: JOKES });
    writeFileSync(join(folder, "jokes.csv"), "Joke\nNew\n");
    expect(await ask("!joke")).toBe("New");
    writeFileSync(join(folder, "jokes.csv"), "Riddle\nWhat\n");
    expect(await ask("!joke")).toBe("New");
    expect(logs.join("")).toContain("jokes.csv has no header row with a column named Joke");
  });

  test("damaged counters start again", async () => {
    const bench = await botsOnMesh({ jokes: "jokes.csv" }, { files: JOKES });
    await bench.ask("!joke");
    writeFileSync(join(bench.agent.folder, "bots.json"), '{"version":1,"jo');
    await bench.restart();
    expect(await bench.ask("!joke")).toBe("One");
  });

  test("gpio reads the exported pins", async () => {
    const pin = (number, value, direction) => ({
      [`pins/gpio${number}/value`]: `${value}\n`,
      [`pins/gpio${number}/direction`]: `${direction}\n`,
    });
    const files = { ...pin(17, 1, "out"), ...pin(4, 0, "in"), "pins/gpiochip0/base": "0\n", "pins/export": "" };
    const { ask, reload } = await botsOnMesh({ gpio_folder: "../pins" }, { files });
    expect(await ask("!gpio")).toBe("GPIO 4=0 (in), 17=1 (out)");
    await reload({ agent: { bots: { gpio_folder: "nowhere" } } });
    expect(await ask("!gpio")).toBe("No GPIO pins are exported.");
  });

  test("fleet answers only a member's own key, in private", async () => {
    const otherKey = Buffer.alloc(32, 7).toString("base64");
    const bench = await botsOnMesh(true, { peers: { ridge: {}, copy: {} }, nodes: { copy: { public_key: otherKey } } });
    expect(await bench.ask("!fleet")).toBe("No node has been compared with the manifests here.");
    const state = (name, status) => ({ name, report: status && { status } });
    bench.agent.updateStatus({ nodes: [state("gw", "in-sync"), state("ridge", "changes"), state("copy", null)] });
    expect(await bench.ask("!fleet")).toBe("3 nodes: 1 in sync, 1 drifted (ridge), 1 not checked (copy).");
    const refusal = "That is only for the fleet's own nodes, by encrypted direct message.";
    expect(await bench.ask("!fleet", { channel: 0 })).toBe(refusal);
    expect(await bench.ask("!fleet", { from: "copy" })).toBe(refusal);
    bench.declare(
      `nodes: { gw: { connect: "tcp://gw.invalid" } }\nagent: { node: gw, drift: off, http: off, bots: on }`,
    );
    await bench.agent.reload();
    expect(await bench.ask("!fleet")).toBe(refusal);
  });
});

describe("the manifests", () => {
  test("a reload starts, changes and stops the bots, and a fault leaves them as they were", async () => {
    const { ask, reload, logs } = await botsOnMesh(false);
    expect(await ask("!null")).toBe("");
    await reload({ agent: { bots: { replies: { hut: "Open." } } } });
    expect(await ask("!hut")).toBe("Open.");
    await reload({ agent: { bots: { replies: { hut: "Shut." }, jokes: "missing.csv" } } });
    expect(await ask("!hut")).toBe("Open.");
    expect(logs.join("")).toMatch(/The bots go on as they were. Cannot read .*missing.csv/);
    await reload({ agent: { bots: { replies: { hut: "Shut." } } } });
    expect(await ask("!hut")).toBe("Shut.");
    await reload({ agent: {} });
    expect(await ask("!hut")).toBe("");
  });

  test.each([
    [{ disable: ["gpoi"] }, /fleet.yaml:\d+:\d+: "gpoi" is no built-in command. Did you mean "gpio"/],
    [{ broadcasts: [{ cron: "@daily", command: "news" }] }, /"news" is no command that is on/],
    [{ llm: { provider: "google", model: "m", api_key: { env: "KEY" } } }, /api_key, \{ env: KEY \}. That environment/],
  ])("%j stops the start", (bots, message) => expect(botsOnMesh(bots)).rejects.toThrow(message));
});
