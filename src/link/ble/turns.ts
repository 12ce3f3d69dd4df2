import { once } from "node:events";
import { createServer } from "node:net";
import { type Clock, systemClock, within } from "../../support/clock.ts";
import { FleetError, systemCodeOf } from "../../support/errors.ts";

/** A link that lasts, such as a gateway's, must not shut out every other radio for good. */
export const LONGEST_TURN_MS = 90_000;

let lastTurn: Promise<unknown> = Promise.resolve();

/** Waits until the adapter is free, as it makes one connection at a time. Gives the function that frees it again. */
export async function takeTurn(clock: Clock = systemClock): Promise<() => void> {
  const before = lastTurn;
  const { promise, resolve } = Promise.withResolvers<void>();
  lastTurn = before.then(() => within(clock, LONGEST_TURN_MS, promise));
  await before;
  return resolve;
}

/**
 * BlueZ lets two programs share a connection, and each would then read half of the messages. The claim is a name in
 * Linux's abstract socket space, which goes with its process. Gives the function that lets go.
 */
export async function claimDevice(address: string): Promise<() => void> {
  if (process.platform !== "linux") return () => undefined;
  const bus = Bun.hash(process.env.DBUS_SYSTEM_BUS_ADDRESS ?? "");
  const server = createServer((socket) => socket.destroy()).unref();
  try {
    await once(server.listen(`\0fleet-ble-${bus}-${address}`), "listening");
  } catch (error) {
    if (systemCodeOf(error) === "EADDRINUSE")
      throw new FleetError("unreachable", `${address} is in use by another fleet command. Stop that first.`);
  }
  return () => void server.close();
}
