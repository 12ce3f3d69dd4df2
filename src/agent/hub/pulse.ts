import type { Clock } from "../../support/clock.ts";
import { hasCode } from "../../support/errors.ts";
import { repeat, SECOND } from "../time.ts";
import type { Hub } from "./hub.ts";
import type { Keeper } from "./keeper.ts";

const BEAT_MS = 30 * SECOND;
/** Most radios send their own figures every minute, and are never asked. */
const QUIET_MS = 75 * SECOND;
const SILENT = "The radio has fallen silent.";

/** Keeps the radio from closing an idle link, and drops one that has died without closing. Returns a way to stop. */
export function keepPulse(clock: Clock, keeper: Keeper, request: Hub["request"]): () => void {
  // Bluetooth drops a write that equals the one before, and nonce 1 would make the radio announce itself.
  let nonce = 1;
  return repeat(clock, BEAT_MS, async () => {
    const { line } = keeper;
    if (!line || line.parts) return;
    line.session.send({ case: "heartbeat", value: { nonce: ++nonce } }).catch(() => undefined);
    const { heardAt } = line;
    if (clock.now() - heardAt < QUIET_MS) return;
    // Older firmware answers no heartbeat. Every radio answers this, if only to refuse it.
    const error = await request({ case: "getDeviceMetadataRequest", value: true }).catch((error) => error);
    if (hasCode(error, "timeout") && keeper.line === line && line.heardAt === heardAt) await keeper.drop(SILENT);
  });
}
