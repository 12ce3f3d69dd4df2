/** Options for `fc.assert`. `FLEET_FUZZ=50` makes each run 50 times as long, and `FLEET_SEED` takes other cases. */
export function fuzz(runs) {
  const { FLEET_FUZZ = 1, FLEET_SEED = 1 } = process.env;
  return { seed: Number(FLEET_SEED), numRuns: Math.ceil(runs * Number(FLEET_FUZZ)) };
}
