// Moves a 30-node, 3-hop virtual mesh to a new preset and passphrase, by fleet's order and by the naive one.
// Usage: bun test/bench/cutover.ts [RUNS] [LOSS_PERCENT…]
import { alignColumns } from "../../src/support/text.ts";
import { cutOver, cutOverNaively } from "../helpers/cutover-run.ts";

const [runs = 200, ...losses] = process.argv.slice(2).map(Number);
const rows = [["order", "loss", "runs", "stranded", "unverified", "called off", "packets", "airtime", "duration"]];
for (const percent of losses.length > 0 ? losses : [0, 10, 30]) {
  for (const [order, move] of Object.entries({ fleet: cutOver, naive: cutOverNaively })) {
    const results = [];
    for (let seed = 1; seed <= runs; seed++) {
      const result = await move(seed, percent / 100);
      results.push(result);
      if (order !== "fleet") continue;
      for (const { name, errors } of result.unverified)
        console.log(`loss ${percent}%, seed ${seed}: ${name}: ${errors.join(" ")}`);
    }
    const sum = (pick) => results.reduce((total, result) => total + pick(result), 0);
    const mean = (pick) => Math.round(sum(pick) / runs);
    const counts = [
      sum(({ stranded }) => stranded.length),
      sum(({ unverified }) => unverified.length),
      sum(({ calledOff }) => Number(calledOff)),
    ];
    const costs = [
      mean(({ packets }) => packets),
      `${mean(({ airtimeMs }) => airtimeMs / 1000)} s`,
      `${mean(({ ms }) => ms / 60_000)} min`,
    ];
    rows.push([order, `${percent}%`, runs, ...counts, ...costs].map(String));
  }
}
console.log(alignColumns(rows).join("\n"));
console.log(
  "Stranded, unverified and called off are totals. Packets and airtime are of all radios, the mean of a run.",
);
