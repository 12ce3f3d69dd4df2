import type { Target } from "../../apply/target.ts";
import { formatVersion } from "../../firmware/version.ts";
import { FleetError } from "../../support/errors.ts";

/** A plan over the air asks for the firmware version only when it needs it. The fleet's view is worth one more request. */
export async function readVersions(targets: readonly Target[]): Promise<void> {
  for (const { remote, live, report } of targets) {
    if (!remote || !live || report.firmware !== null) continue;
    try {
      report.firmware = formatVersion((await remote.withVersion()).build.version);
    } catch (error) {
      // What the check found still holds.
      if (!(error instanceof FleetError)) throw error;
    }
  }
}
