/*
 * What DTR and RTS must do depends on the board. On an ESP32 they drive the reset pin, through a USB-UART or its own USB
 * port, so they must not move. An nRF52 or RP2040 takes DTR to mean that somebody is reading. It says nothing without
 * it; and an nRF52 that is left with DTR up and no reader waits for ever in its next log line, off the air.
 */
import { callBinding } from "./binding.ts";
import { findUsbPort, listUsbPorts } from "./usb-ports.ts";

const USB_UARTS = ["10c4", "1a86", "0403", "067b"];
const ESPRESSIF = "303a";

export interface Lines {
  /** For the addon, which applies it before it has the lock, and so also to a port that another program holds. */
  hupcl: boolean;
  /** Does the rest, once the port is ours. */
  settle(fd: number): Promise<void>;
}

/** How to treat the lines of the board on this port. With `hangUp` they fall at the close in any case. */
export async function linesFor(path: string, hangUp = false): Promise<Lines> {
  const vendor = findUsbPort(await listUsbPorts(), path)?.vendorId;
  const isUart = vendor === undefined || USB_UARTS.includes(vendor);
  const asOpened = async (): Promise<void> => undefined;
  // Windows always drops the lines at a close, so there they stay still only if they never rise.
  if (process.platform === "win32")
    return isUart && !hangUp ? { hupcl: false, settle: asOpened } : { hupcl: true, settle: raise };
  const mayFall = hangUp || (!isUart && vendor !== ESPRESSIF);
  return { hupcl: mayFall, settle: mayFall ? asOpened : () => keepUp(path) };
}

/** The addon can set HUPCL, but not clear it. */
async function keepUp(path: string): Promise<void> {
  const stty = Bun.which("stty", { PATH: `/bin:/usr/bin:${process.env.PATH}` });
  if (!stty) return;
  const command = [stty, process.platform === "linux" ? "-F" : "-f", path, "-hupcl"];
  await Bun.spawn(command, { stdio: ["ignore", "ignore", "ignore"], timeout: 2000 }).exited;
}

/** DTR without RTS would hold an ESP32's button down. */
function raise(fd: number): Promise<void> {
  const lines = { dtr: true, rts: true, cts: false, dsr: false, brk: false, lowLatency: false };
  return callBinding("set", fd, lines).catch(() => undefined);
}
