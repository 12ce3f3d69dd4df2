import { expect, onTestFinished, test } from "bun:test";
import { placeOf } from "../../src/agent/client/target.ts";
import { say } from "../../src/sim/say.ts";
import { Connection } from "../../src/tui/connection.ts";
import { agentOnMesh, eventually } from "../helpers/agent.ts";
import { radioCalled } from "./mesh.ts";
import { chat } from "./states.ts";

test("a chat starts with the last 200 messages, fetches the rest on scroll, and has a node checked", async () => {
  const [gateway, peers] = [radioCalled("Base", "BASE"), { ridge: radioCalled("Ridge", "RDGE") }];
  const nodes = { gw: { config: { lora: { hop_limit: 5 } } } };
  const bench = await agentOnMesh({ gateway, peers, nodes, agent: { drift: "report" } });
  for (let number = 1; number <= 230; number++) {
    say(bench.radios.ridge, `m${number}.`);
    await bench.clock.advance(1000);
  }
  const made = chat();
  const place = placeOf(bench.folder, undefined, {});
  const connection = new Connection({}, undefined, { place, open: {}, tell: made.tell });
  onTestFinished(() => connection.close());
  const press = (...keys) => bench.run(Promise.all(made.press(...keys).map((effect) => connection.perform(effect))));

  await eventually(() => made.state.mesh);
  expect(made.state.log.messages.map(({ text }) => text)).toMatchObject({ length: 200, 0: "m31.", 199: "m230." });
  await press(...Array(12).fill("pageUp"));
  await press(...Array(3).fill("pageUp"));
  expect(made.screen()).toMatch(/RDGE: m1\.\n.*RDGE: m2\.\n/);

  await press("shift+tab", "shift+tab", "ctrl+r");
  expect(made.screen()).toMatch(/gw +~ drifted.*config.lora.hop_limit +3 → 5.*Checked gw\./s);
});
