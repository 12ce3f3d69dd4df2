import type { AdminRequest } from "../firmware/protobufs.ts";
import { sameValue } from "../firmware/values.ts";
import { within } from "../support/clock.ts";
import { FleetError, hasCode } from "../support/errors.ts";
import type { Admin } from "./admin.ts";
import { describeRequest } from "./trace.ts";

/** The firmware restarts by itself this long after a rebooting write or a commit. */
const FIRMWARE_DELAY_MS = 7000;
const PATIENCE_MS = 20_000;
const PROBE_PAUSE_MS = 500;
const PROBE = { attempts: 2, timeoutMs: 1000 };

/** Restarts the radio now, and returns once it has gone down. */
export async function restart(admin: Admin): Promise<void> {
  const { session } = admin;
  try {
    // One try only: on a link that outlives the restart, a second would reboot the radio again.
    const reply = await admin.ask({ case: "rebootSeconds", value: 0 }, { attempts: 1, timeoutMs: 2000 });
    if (!reply || reply.error) await within(session.options.clock, FIRMWARE_DELAY_MS, session.ended);
  } catch (error) {
    if (!hasCode(error, "link-lost")) throw error;
  }
  await waitUntilDown(admin);
}

/** Returns once the link ends or the radio falls silent: a board that restarts does not always close its socket. */
export async function waitUntilDown(admin: Admin): Promise<void> {
  const { session } = admin;
  const { clock } = session.options;
  const deadline = clock.now() + PATIENCE_MS;
  try {
    do {
      await within(clock, PROBE_PAUSE_MS, session.ended);
      if (!(await admin.ask({ case: "getDeviceMetadataRequest", value: true }, PROBE))) return;
    } while (clock.now() < deadline);
  } catch (error) {
    if (hasCode(error, "link-lost")) return;
    throw error;
  } finally {
    await session.close();
  }
  throw new FleetError("not-verified", "The radio did not restart. Restart it by hand, then run fleet plan.");
}

/** Sends a write that turns Bluetooth off before it is answered. The link's end is the only sign that it was taken. */
export async function sendUnanswerable(admin: Admin, request: AdminRequest): Promise<void> {
  const { session } = admin;
  await admin.tell(request);
  const hasEnded = await within(
    session.options.clock,
    PATIENCE_MS,
    session.ended.then(() => true),
  );
  if (!hasEnded) throw new FleetError("timeout", `The radio did not act on ${describeRequest(request)}.`);
}

/** Whether the radio has restarted since it gave this passkey. An nRF52 can turn Bluetooth on again before it does. */
export async function hasRestartedSince(admin: Admin, passkey: Uint8Array): Promise<boolean> {
  await admin.request({ case: "getDeviceMetadataRequest", value: true });
  return !sameValue(admin.passkey, passkey);
}
