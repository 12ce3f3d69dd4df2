// Sets up a virtual radio from a program: bun examples/library.ts
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { apply, load, plan, render, simulate } from "fleet";

const simulation = await simulate();
const folder = mkdtempSync(join(tmpdir(), "fleet-example-"));
try {
  const path = join(folder, "fleet.yaml");
  writeFileSync(
    path,
    `version: 1
nodes:
  ridge:
    connect: ${simulation.radios[0]?.url}
    owner: { long_name: North Ridge, short_name: RDGE }
    config: { lora: { region: EU_868 } }
`,
  );
  const fleet = load(path);
  console.log(render(await plan(fleet)));

  const outcome = await apply(fleet, { approve: ({ nodes }) => nodes.every(({ reboots }) => reboots <= 1) });
  for (const { name, status, reboots } of outcome.nodes) console.log(`${name}: ${status}, reboots: ${reboots}`);
} finally {
  await simulation.close();
  rmSync(folder, { recursive: true });
}
