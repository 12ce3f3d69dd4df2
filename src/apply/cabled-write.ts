import type { RehearsedWrite } from "../firmware/rehearse.ts";
import { overlayWrite } from "../firmware/units.ts";
import { has } from "../firmware/version.ts";
import type { Round } from "../plan/plan.ts";
import { type Connection, shakeHandsAgain } from "../radio/connect.ts";
import { readUnit } from "../radio/read.ts";
import { sendUnanswerable } from "../radio/restart.ts";
import { failureOf } from "../support/errors.ts";

const TRIES = 3;

/**
 * Makes one write. It replaces its whole unit, and earlier writes reach into others, so it starts from the unit as it
 * is now. So does a retry: the first may have landed, and a copy of it would undo what the firmware then set.
 */
export async function writeUnit(
  connection: Connection,
  { unit, request: rehearsed }: RehearsedWrite,
  round: Round,
  onSent: () => void,
): Promise<void> {
  const { version } = connection.live.build;
  const mayRenumber = unit === "config.security" && has(version, "numberFollowsKey");
  for (let tries = 1; ; tries++) {
    const { admin } = connection;
    const now = await readUnit(admin, unit, round.expected);
    const request = now ? overlayWrite(unit, round.desired, now, version) : rehearsed;
    if (!request) return;
    if (tries === 1) onSent();
    if (round.mode === "single") return sendUnanswerable(admin, request);

    const error = await failureOf(() => admin.request(request, 1));
    if (error && (error.code !== "timeout" || tries === TRIES)) throw error;
    if (mayRenumber) await shakeHandsAgain(connection, false);
    // The answer to a write that shuts the link cannot come. What it did is for the read-back to find.
    if (!error || (round.cutsLink && round.mode === "direct")) return;
  }
}
