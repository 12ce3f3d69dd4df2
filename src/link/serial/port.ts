import { writeSync } from "node:fs";
import pLimit from "p-limit";
import { sleep, systemClock } from "../../support/clock.ts";
import { FleetError, systemCodeOf } from "../../support/errors.ts";
import { callBinding } from "./binding.ts";
import { linesFor } from "./lines.ts";
import { explainOpenFailure, isBusy } from "./port-errors.ts";

/** A serial port that this process holds alone, as plain bytes. */
export interface SerialPort {
  /** For one reader. It ends when the port is closed or unplugged. */
  received: AsyncIterable<Uint8Array>;
  /** Rejects with the code `link-lost` once the port is gone. */
  write(bytes: Uint8Array): Promise<void>;
  /** Calling it again does nothing. */
  close(): Promise<void>;
}

export interface PortOptions {
  /** 115200 by default. */
  baudRate?: number;
  /** Drop DTR on closing, whatever the board. That resets an ESP32; at 1200 baud it starts an nRF52's or RP2040's bootloader. */
  hangUp?: boolean;
}

interface Transfers {
  /** Gives nothing at the end. */
  read(): Promise<Uint8Array | undefined>;
  /** Gives how many bytes the port took. */
  write(bytes: Uint8Array): Promise<number>;
  stop(): Promise<void>;
}

const RAW = { dataBits: 8, stopBits: 1, parity: "none", rtscts: false, rtsMode: "enable", vmin: 1, vtime: 0 };
const RETRY_MS = 25;
/** A lock outlives its holder's `close` by a moment. */
const LOCK_TRIES = 10;
/** A port that takes no byte for 5 s has a radio that hangs. */
const WRITE_TRIES = 200;
const isWindows = process.platform === "win32";

/** Opens a port under the lock that other Meshtastic clients honour, or rejects with `unreachable` and what to do. */
export async function openSerialPort(path: string, options: PortOptions = {}): Promise<SerialPort> {
  const lines = await linesFor(path, options.hangUp);
  const fd = await openLocked(path, { baudRate: options.baudRate ?? 115_200, hupcl: lines.hupcl });
  await lines.settle(fd);
  const transfers = isWindows ? windowsTransfers(fd) : unixTransfers(fd);
  const inTurn = pLimit(1);
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    closing ??= transfers.stop().then(() => callBinding("close", fd).catch(() => undefined));
    return closing;
  };
  const lost = (): FleetError => new FleetError("link-lost", `The port ${path} is closed or unplugged.`);

  async function* read(): AsyncIterable<Uint8Array> {
    for (let chunk: Uint8Array | undefined; !closing; yield chunk) {
      chunk = await transfers.read().catch(() => undefined);
      if (!chunk) break;
    }
    await close();
  }

  async function write(bytes: Uint8Array): Promise<void> {
    for (let done = 0, tries = 0; done < bytes.length; ) {
      // Once closed, the descriptor's number may be another file's.
      if (closing) throw lost();
      const taken = await transfers.write(bytes.subarray(done)).catch(() => undefined);
      if (taken === undefined || (taken === 0 && ++tries > WRITE_TRIES)) await close();
      else if (taken === 0) await sleep(systemClock, RETRY_MS);
      else done += taken;
    }
  }

  return { received: read(), write: (bytes) => inTurn(write, bytes), close };
}

async function openLocked(path: string, settings: { baudRate: number; hupcl: boolean }): Promise<number> {
  const options = { ...RAW, ...settings, lock: true, xon: false, xoff: false, xany: false };
  for (let tries = 1; ; tries++) {
    try {
      return await callBinding("open", path, options);
    } catch (error) {
      if (error instanceof FleetError) throw error;
      if (!isBusy(error) || tries === LOCK_TRIES) throw explainOpenFailure(path, error);
    }
    await sleep(systemClock, RETRY_MS);
  }
}

function unixTransfers(fd: number): Transfers {
  const reader = Bun.file(fd).stream().getReader();
  return {
    read: async () => (await reader.read()).value,
    async write(bytes) {
      try {
        return writeSync(fd, bytes);
      } catch (error) {
        if (systemCodeOf(error) === "EAGAIN") return 0;
        throw error;
      }
    },
    stop: () => reader.cancel().catch(() => undefined),
  };
}

/** Here `fd` is a handle that only the addon can use. Closing it ends a read. */
function windowsTransfers(fd: number): Transfers {
  return {
    async read() {
      const buffer = Buffer.alloc(1024);
      return buffer.subarray(0, await callBinding("read", fd, buffer, 0, buffer.length));
    },
    write: (bytes) => callBinding("write", fd, Buffer.from(bytes)).then(() => bytes.length),
    stop: async () => undefined,
  };
}
