// fleet and the official client, one after the other on the same radio.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { dialerFor } from "../../../src/link/dial.ts";
import { connect, untilReachable } from "../../../src/radio/connect.ts";
import { parseAddress } from "../../../src/support/address.ts";
import { systemClock as clock, within } from "../../../src/support/clock.ts";
import { FLEET, fleetOf, manifestFile, medians, timed, withSim } from "./measure.ts";

const { FLEET_TEST_RADIO: radio, MESHTASTIC_CLI } = process.env;
const VENV = join(import.meta.dir, "../../../.venv");

async function officialClient() {
  const program = MESHTASTIC_CLI ?? join(VENV, "bin/meshtastic");
  if (!MESHTASTIC_CLI && !existsSync(program)) {
    await timed(["python3", "-m", "venv", VENV]);
    await timed([join(VENV, "bin/pip"), "install", "--quiet", "meshtastic==2.7.11"]);
  }
  return program;
}

async function withFreshRadio(work) {
  if (!radio) return withSim(1, ([url]) => work(url));
  await timed([
    ...FLEET,
    "node",
    "reset",
    "--connect",
    radio,
    "--full",
    "--yes",
    "--allow-lockout",
    "-f",
    manifestFile(""),
  ]);
  return work(radio);
}

/** The official client ends before the restart that it has caused. */
async function untilBack(url) {
  const open = () => untilReachable({ clock }, 60_000, () => connect(dialerFor(parseAddress(url)), { clock }));
  const { session } = await open();
  await within(clock, 30_000, session.ended);
  if (session.isOpen) throw new Error("The radio did not restart.");
  await (await open()).session.close();
}

export async function againstOfficial() {
  const program = await officialClient();
  const official = (url, ...words) => timed([program, "--host", url.replace("tcp://", ""), ...words]);
  const manifestAt = (url) => manifestFile(fleetOf(1, () => `connect: ${url}`));
  const profile = manifestFile("");
  await timed([...FLEET, "export", "n0", "--include-secrets", "--out", profile, "-f", manifestAt("tcp://unused")]);

  return medians(async () => ({
    ...(await withFreshRadio(async (url) => {
      const file = manifestAt(url);
      const first = await timed([...FLEET, "apply", "--yes", "-f", file]);
      const plan = await timed([...FLEET, "plan", "-f", file]);
      const again = await timed([...FLEET, "apply", "--yes", "--format", "json", "-f", file]);
      const [{ writes, reboots }] = JSON.parse(again.out).nodes;
      return { first: first.ms, plan: plan.ms, again: again.ms, touches: writes + reboots };
    })),
    ...(await withFreshRadio(async (url) => {
      const start = performance.now();
      await official(url, "--configure", profile);
      await untilBack(url);
      const theirFirst = performance.now() - start;
      const theirExport = (await official(url, "--export-config")).ms;
      const theirAgain = (await official(url, "--configure", profile)).ms;
      if (radio) await untilBack(url);
      return { theirFirst, theirExport, theirAgain };
    })),
  }));
}
