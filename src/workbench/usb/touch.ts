import { openSerialPort } from "../../link/serial/port.ts";
import type { UsbPort } from "../../link/serial/usb-ports.ts";
import { type Clock, sleep } from "../../support/clock.ts";
import { FleetError } from "../../support/errors.ts";
import { printable } from "../../support/text.ts";
import { waitFor } from "../wait.ts";
import { portInSocket, usbPortAt } from "./ports.ts";

const TRIES = 2;
const PATIENCE_MS = { toLeave: 4000, toReturn: 8000 };

export interface Touched {
  formerPort: string;
  /** Whether the board left the bus. One with a USB-UART chip never does. */
  restarted: boolean;
  /** The bootloader's port. An RP2040's bootloader has none. */
  port: UsbPort | null;
  attempts: number;
}

/** Opens a port at 1200 baud and closes it, which sends a board with native USB into its bootloader. */
export async function touchPort(
  clock: Clock,
  path: string,
  { settleMs = 250, awaitPort = true } = {},
): Promise<Touched> {
  const before = await usbPortAt(path);
  if (!before) throw new FleetError("unreachable", `${printable(path)} is not a port on USB. Run fleet scan.`);
  const hasLeft = async (): Promise<true | undefined> => {
    const now = await portInSocket(before);
    return now?.path !== before.path || now.productId !== before.productId || undefined;
  };
  for (let attempts = 1; attempts <= TRIES; attempts++) {
    // The board may go and come back under the same name while the port is still being closed.
    const leaving = waitFor(clock, settleMs + PATIENCE_MS.toLeave, hasLeft);
    try {
      const port = await openSerialPort(path, { baudRate: 1200, hangUp: true });
      await sleep(clock, settleMs);
      await port.close();
    } catch (error) {
      // Some boards go the moment that the speed is set, and the open fails.
      if (!(await hasLeft())) throw error;
    }
    if (!(await leaving)) continue;
    const port = await waitFor(clock, awaitPort ? PATIENCE_MS.toReturn : 0, () => portInSocket(before));
    return { formerPort: path, restarted: true, port: port ?? null, attempts };
  }
  return { formerPort: path, restarted: false, port: null, attempts: TRIES };
}
