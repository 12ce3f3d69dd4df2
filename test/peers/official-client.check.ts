// Judged by the official Python client: scripts/check-peers.sh runs this.
import { expect, test } from "bun:test";
import { parse } from "yaml";
import { fleet, manifestWith, radioOnPort } from "../helpers/cli.ts";
import { manifestOf, ROUTER } from "../helpers/scenarios.ts";

async function official(port, ...args) {
  const child = Bun.spawn([process.env.MESHTASTIC_CLI ?? "meshtastic", "--host", `127.0.0.1:${port}`, ...args], {
    stderr: "ignore",
  });
  const out = await child.stdout.text();
  expect(await child.exited).toBe(0);
  return out;
}

test("the official client sees what apply wrote, and plan sees what that client writes", async () => {
  const { url, port } = await radioOnPort();
  const folder = manifestWith(
    manifestOf({ ...ROUTER, canned_messages: "Hi|Help", location: { lat: 46.55, lon: 7.98 } }, url),
  );
  expect((await fleet(["apply", "-y", "-f", folder])).code).toBe(0);
  expect(parse(await official(port, "--export-config"))).toMatchObject({
    owner: "North Ridge",
    canned_messages: "Hi|Help",
    location: { lat: 46.55, lon: 7.98 },
    config: { device: { role: "ROUTER" }, lora: { region: "EU_868" }, display: { screenOnSecs: 30 } },
    module_config: { mqtt: { root: "msh/rescue" } },
  });
  expect(await official(port, "--info")).toMatch(/PRIMARY.*"Alpine"[\s\S]*SECONDARY.*"Ops"/);

  // That client hangs up without waiting for an answer, which on a busy computer loses its write.
  await official(port, "--set", "lora.ignore_mqtt", "true", "--wait-to-disconnect", "2");
  const { nodes } = (await fleet(["plan", "--format", "json", "-f", folder])).json();
  expect(nodes[0].changes).toEqual([{ path: "config.lora.ignore_mqtt", from: true, to: false }]);
}, 120_000);
