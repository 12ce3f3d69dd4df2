// The speed targets, side by side in one run: bun run bench [official|radios|validate|air|bridge…]
// FLEET_PROGRAM times an executable instead of the source. FLEET_TEST_RADIO=tcp://HOST compares the two clients on that
// radio instead of a virtual one, and WIPES it.
import { formatNodeId } from "../../src/firmware/node-id.ts";
import { alignColumns } from "../../src/support/text.ts";
import { meshBench } from "../helpers/mesh-bench.ts";
import { benchBridgeHandshake } from "./bridge-handshake.ts";
import { FLEET, fleetOf, manifestFile, medians, RUNS, timed, withSim } from "./speed/measure.ts";
import { againstOfficial } from "./speed/official.ts";

const row = (work, ours, reference, target, unit = "ms") => ({ work, ours, reference, target, unit });

const GROUPS = {
  async official() {
    const { first, plan, again, touches, theirFirst, theirExport, theirAgain } = await againstOfficial();
    if (touches > 0) throw new Error("An apply with nothing to change wrote to the radio.");
    return [
      row("Plan of one node / official --export-config", plan, theirExport, 0.35),
      row("Apply with nothing to change / official --configure", again, theirAgain, 0.1),
      row("First apply, verified / official, until the radio is back", first, theirFirst, 0.3),
    ];
  },
  async radios() {
    const applyTo = (count) =>
      withSim(count, async (urls) => {
        const file = manifestFile(fleetOf(count, (index) => `connect: ${urls[index]}`));
        return (await timed([...FLEET, "apply", "--yes", "-f", file])).ms;
      });
    const { one, hundred } = await medians(async () => ({ one: await applyTo(1), hundred: await applyTo(100) }));
    return [row("First apply on 100 radios / on one", hundred, one, 2)];
  },
  async validate() {
    const way = (index) => `id: "${formatNodeId(0x20000000 + index)}"\n    connect: tcp://radio-${index}`;
    const [small, large] = [1000, 10_000].map((count) => manifestFile(fleetOf(count, way)));
    const { smallMs, largeMs, smallMb, largeMb } = await medians(async () => {
      const [a, b] = [
        await timed([...FLEET, "validate", "-f", small]),
        await timed([...FLEET, "validate", "-f", large]),
      ];
      return { smallMs: a.ms, largeMs: b.ms, smallMb: a.megabytes, largeMb: b.megabytes };
    });
    return [
      row("Validate 10,000 nodes / 1,000", largeMs, smallMs, 10),
      row("The same, peak memory", largeMb, smallMb, 10, "MB"),
    ];
  },
  async air() {
    const { radios, plan, manifest } = meshBench();
    await plan(manifest({ lora: { hop_limit: 5 } }), { nodes: ["a0"] });
    return [
      row("Requests in a plan over the air / managed sections and slots", radios.a0.stats.adminMessages, 1 + 8, 1, ""),
    ];
  },
  async bridge() {
    const { directMs, bridgeMs, target } = await benchBridgeHandshake();
    return [row("Handshake through the bridge / direct", bridgeMs, directMs, target)];
  },
};

const table = [["Work / reference", "fleet", "Reference", "Ratio", "Target", ""]];
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(GROUPS)) {
  for (const { work, ours, reference, target, unit } of await GROUPS[name]()) {
    const figures = [ours, reference].map((figure) => `${Math.round(figure)} ${unit}`);
    const isMet = ours / reference <= target;
    table.push([work, ...figures, (ours / reference).toFixed(3), `≤ ${target}`, isMet ? "met" : "MISSED"]);
    if (!isMet) process.exitCode = 1;
  }
}
console.log(`${alignColumns(table).join("\n")}\nMedians of ${RUNS} runs.`);
