import { expect, test } from "bun:test";
import { fleet, manifestWith, radioOnPort } from "../helpers/cli.ts";
import { connectCore } from "../helpers/core-client.ts";
import { manifestOf, ROUTER } from "../helpers/scenarios.ts";

test("@meshtastic/core connects to a virtual radio and sees what apply wrote", async () => {
  const { url, port } = await radioOnPort();
  expect((await fleet(["apply", "-y", "-f", manifestWith(manifestOf(ROUTER, url))])).code).toBe(0);
  const { seen } = await connectCore(port);
  expect(seen).toMatchObject({
    config: { device: { role: 2 }, lora: { region: 3, ignoreMqtt: false }, display: { screenOnSecs: 30 } },
    modules: { mqtt: { root: "msh/rescue" } },
    nodes: [{ user: { longName: "North Ridge" } }],
  });
  expect(seen.channels.slice(0, 2).map(({ settings }) => settings.name)).toEqual(["Alpine", "Ops"]);
}, 60_000);
