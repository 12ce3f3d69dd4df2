import { expect, test } from "bun:test";
import { SERVICES } from "../../../src/agent/services.ts";
import { apiOnMesh } from "../../helpers/api.ts";

test("a node over the air that is in sync shows its firmware, and one in a drawer is marked", async () => {
  const bench = await apiOnMesh({
    services: SERVICES,
    agent: { drift: "report" },
    nodes: { ridge: { config: { lora: { hop_limit: 3 } } }, spare: { id: "!0000abcd" } },
  });
  const nodeOf = async (name) => (await bench.get("/api/fleet")).nodes.find((node) => node.name === name);
  await bench.until(async () => (await nodeOf("ridge")).report);
  const { firmware } = (await nodeOf("gw")).report;
  expect(await nodeOf("ridge")).toMatchObject({
    isInDrawer: false,
    report: { status: "in-sync", firmware },
    heard: { firmware },
  });
  expect(await nodeOf("spare")).toMatchObject({ isInDrawer: true, report: null });
});
