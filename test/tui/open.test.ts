import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { openTarget } from "../../src/agent/client/open.ts";
import { placeOf } from "../../src/agent/client/target.ts";
import { eventually } from "../helpers/agent.ts";
import { folderWith, manifestWith } from "../helpers/cli.ts";
import { meshOnPort } from "./mesh.ts";

test("in the agent's place, a chat reports drift but corrects none", async () => {
  const { radios, url } = await meshOnPort();
  const folder = manifestWith(`version: 1
nodes: { base: { connect: "${url}", config: { lora: { hop_limit: 6 } } } }
agent: { node: base, drift: correct }
`);
  const { client, isOwn } = await openTarget({}, placeOf(folder, undefined, {}), { checksDrift: true });
  try {
    const report = await eventually(async () => (await client.get("/api/fleet")).nodes[0].report);
    expect([isOwn, report.status, radios.BASE.device.ram.config.lora.hopLimit]).toEqual([true, "changes", 3]);
    expect((await client.get("/api/fleet")).drift).toBe("report");
  } finally {
    await client.close();
  }
});

test("a home folder that cannot be written costs the history, and no more", async () => {
  const [{ url }, warnings] = [await meshOnPort(), []];
  const home = folderWith({ ".local": "a file where a folder should be" });
  const place = placeOf(join(home, "fleet"), undefined, { HOME: home });
  const { client } = await openTarget({ url }, place, { keepsHistory: true, onWarning: (text) => warnings.push(text) });
  await eventually(async () => (await client.get("/api/health")).connected).finally(() => client.close());
  expect(warnings).toEqual([expect.stringMatching(/^Cannot write to .*, so no history is kept/)]);
  expect(existsSync(place.stateFolder)).toBe(false);
});
