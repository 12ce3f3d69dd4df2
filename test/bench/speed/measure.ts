// Whole processes, timed from outside.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const SOURCE = [process.execPath, join(import.meta.dir, "../../../src/cli/main.ts")];
export const FLEET = process.env.FLEET_PROGRAM ? [process.env.FLEET_PROGRAM] : SOURCE;
export const RUNS = Number(process.env.FLEET_BENCH_RUNS ?? 5);

const scratch = mkdtempSync(join(tmpdir(), "fleet-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/** A manifest file in a folder of its own, so that it has a fresh state folder. */
export function manifestFile(text) {
  const file = join(mkdtempSync(join(scratch, "run-")), "fleet.yaml");
  writeFileSync(file, text);
  return file;
}

/** Runs a program that must succeed. */
export async function timed(command) {
  const start = performance.now();
  const child = Bun.spawn(command, { stderr: "pipe" });
  const [out, err, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  const ms = performance.now() - start;
  if (code !== 0) throw new Error(`${command.join(" ")} ended with ${code}.\n${out}${err}`);
  return { ms, out, megabytes: child.resourceUsage().maxRSS / 2 ** 20 };
}

/** The median of each figure that `run` gives. Whatever one run compares, it measures back to back. */
export async function medians(run) {
  const results = [];
  for (let count = 0; count < RUNS; count++) results.push(await run());
  const median = (key) => results.map((result) => result[key]).sort((a, b) => a - b)[Math.floor(RUNS / 2)];
  return Object.fromEntries(Object.keys(results[0]).map((key) => [key, median(key)]));
}

/** Runs `work` with the addresses of a fresh `fleet sim`. */
export async function withSim(nodes, work) {
  const sim = Bun.spawn([...FLEET, "sim", "--nodes", String(nodes), "--port", "0"]);
  try {
    let text = "";
    for await (const chunk of sim.stdout.values({ preventCancel: true })) {
      text += Buffer.from(chunk);
      if (text.includes("ready")) break;
    }
    return await work(text.match(/tcp:\S+/g));
  } finally {
    sim.kill();
    await sim.exited;
  }
}

/** So many nodes of one profile, each with its own names. */
export function fleetOf(count, wayOf) {
  const node = (index) =>
    `  n${index}:\n    ${wayOf(index)}\n    profiles: [base]\n    owner: { long_name: Node ${index}, short_name: "${index}" }\n`;
  return `version: 1
channels:
  Alpine: { passphrase: a long test passphrase, position_precision: 32 }
  Ops: { passphrase: a long test passphrase }
profiles:
  base:
    channels: [Alpine, Ops]
    config:
      device: { role: ROUTER, rebroadcast_mode: ALL }
      display: { screen_on_secs: 30 }
      position: { position_broadcast_secs: 1h }
      lora: { region: EU_868, hop_limit: 4 }
    module_config:
      telemetry: { device_update_interval: 2h }
nodes:
${Array.from({ length: count }, (_, index) => node(index)).join("")}`;
}
