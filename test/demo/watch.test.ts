import { expect, onTestFinished, test } from "bun:test";
import { readdirSync } from "node:fs";
import { clientOf } from "../../src/agent/client/in-process.ts";
import { startDemo } from "../../src/demo/watch.ts";
import { eventually } from "../helpers/agent.ts";
import { serverThatNotes } from "../helpers/api.ts";
import { FLEET, fleet, folderWith } from "../helpers/cli.ts";

test("the demo has a past and a hut that answers, and its command carries on from there", async () => {
  const stateDir = folderWith();
  const demo = await startDemo({ stateDir, lively: false, pastMs: 3 * 3_600_000 });
  onTestFinished(demo.stop);
  const client = clientOf(demo.agent);
  const { direct, relayed } = await client.get("/api/nodes");
  expect([...direct, ...relayed].filter(({ position, batteryLevel }) => position && batteryLevel)).toHaveLength(8);
  expect((await client.get("/api/log", { topic: "fleet" })).items).toContainEqual(
    expect.objectContaining({ event: "apply", node: "medic" }),
  );

  await eventually(() => demo.agent.hub.link.connected);
  await client.post("/api/send", { text: "ping", to: "hut" });
  const lastText = async () => (await client.get("/api/messages", { order: "desc", limit: 1 }))[0].text;
  await eventually(async () => (await lastText()) === "Hut here. Loud and clear.");
  await demo.stop();

  const child = Bun.spawn([...FLEET, "demo", "--watch", "--port", "0", "--state-dir", stateDir], {
    stdin: "ignore",
    stderr: "ignore",
  });
  onTestFinished(() => child.kill("SIGKILL"));
  const [url] = /http:\S+/.exec(Buffer.from((await child.stdout.getReader().read()).value).toString());
  expect(await (await fetch(`${url}/api/messages/page?q=ping&conversation=!11223303`)).json()).toMatchObject({
    items: [{ delivery: "delivered" }],
  });
  child.kill("SIGTERM");
  expect(await child.exited).toBe(0);
}, 120_000);

test("the demo keeps out of a folder that is not its own, and names a port that is taken", async () => {
  const used = folderWith({ "journal.jsonl": "" });
  await expect(startDemo({ stateDir: used })).rejects.toThrow("new or empty folder");
  expect(readdirSync(used)).toEqual(["journal.jsonl"]);
  await expect(startDemo({ port: serverThatNotes().port, pastMs: 0 })).rejects.toThrow("another program has that port");
  expect(await fleet(["demo", "--port", "0"])).toMatchObject({ code: 1, err: expect.stringContaining("need --watch") });
});
