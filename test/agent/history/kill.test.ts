import { Database } from "bun:sqlite";
import { expect, onTestFinished, test } from "bun:test";
import { eventually } from "../../helpers/agent.ts";
import { folderWith, radioOnPort } from "../../helpers/cli.ts";
import { agentInProcess } from "../../helpers/flood.ts";
import { floodPacket } from "../../helpers/mesh-packets.ts";

test("after kill -9 under load, the database opens and holds every message that a client was shown", async () => {
  const { radio, url } = await radioOnPort();
  const stateFolder = folderWith();
  const shown = new Map();
  let sent = 0;
  for (const killAfter of [150, 410]) {
    let seen = 0;
    const agent = await agentInProcess(url, stateFolder, ({ type, message }) => {
      if (type !== "message") return;
      shown.set(message.id, message.text);
      if (++seen === killAfter) agent.child.kill("SIGKILL");
    });
    onTestFinished(() => agent.child.kill("SIGKILL"));
    const init = {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: `{"text":"${"long ".repeat(300)}"}`,
    };
    for (const { id, text } of (await (await fetch(`${agent.url}/api/send`, init)).json()).messages)
      shown.set(id, text);
    // The radio keeps ahead, so that the kill finds the agent writing.
    for (const start = sent; radio.port.client && seen < killAfter; await Bun.sleep(1)) {
      while (sent - start < seen / 0.3 + 2000)
        radio.port.send({ case: "packet", value: floodPacket(sent++, 200, radio.nodeNumber) });
    }
    await Promise.all([agent.child.exited, agent.closed]);
    expect(agent.child.signalCode).toBe("SIGKILL");
    await eventually(() => !radio.port.client);

    using database = new Database(agent.path, { readonly: true });
    expect(database.query("PRAGMA integrity_check").values()).toEqual([["ok"]]);
    const stored = new Map(database.query("SELECT id, text FROM messages").values());
    expect([...shown].filter(([id, text]) => stored.get(id) !== text)).toEqual([]);
    // What the first run left in its outbox was settled by the second.
    if (killAfter > 150)
      expect(database.query("SELECT delivery, settled FROM messages WHERE id = 8").values()).toEqual([["failed", 1]]);
  }
  expect(shown.size).toBeGreaterThanOrEqual(560);
}, 120_000);
