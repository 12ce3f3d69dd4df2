import pLimit from "p-limit";
import { sleep, systemClock, within } from "../../support/clock.ts";
import { createDeframer, filler, frame, MAX_MESSAGE_BYTES } from "../framing.ts";
import { Inbox } from "../inbox.ts";
import type { Link } from "../link.ts";
import { createLineReader } from "../log-lines.ts";
import { endsHandshake, GOODBYE, isProtobuf, nodeNumberIn, tellsOfStart, WANT_CONFIG } from "../wire.ts";
import { openSerialPort } from "./port.ts";

const WAKE = { bytes: 32, ms: 100 };
/** A frame takes 45 ms at most. One that stops for this long was cut short, as by a reset. */
const STALLED_MS = 1000;
/** An ESP32's UART keeps 256 bytes until the firmware's loop comes round, and loses the rest. */
const FILLER_PIECE = { bytes: 128, ms: 100 };
/** For a port's first word, twice; and then for the rest, as from a radio that is still starting. */
const PROBE = { tries: 2, firstMs: 2500, restMs: 15_000 };

export interface SerialOptions {
  onLog?: (line: string) => void;
  /** Called when a handshake tells which radio this is. */
  onNodeNumber?: (nodeNumber: number) => void;
}

/** Opens a link on one port. It outlives a restart if the port does. */
export async function openSerial(path: string, options: SerialOptions = {}): Promise<Link> {
  const { onLog, onNodeNumber } = options;
  const port = await openSerialPort(path);
  const inbox = new Inbox();
  const inTurn = pLimit(1);
  let hasSpoken = false;
  let unanswered: Uint8Array | undefined;
  const onMessage = (message: Uint8Array): void => {
    const nodeNumber = nodeNumberIn(message);
    if (nodeNumber !== undefined) onNodeNumber?.(nodeNumber);
    // Opening the port resets some boards, and then what was sent is lost.
    if (unanswered && tellsOfStart(message)) write(unanswered, 0).catch(() => undefined);
    [hasSpoken, unanswered] = [true, undefined];
    inbox.push(message);
  };
  const deframe = createDeframer(onMessage, onLog && createLineReader(onLog), isProtobuf);

  function write(message: Uint8Array, fillerBytes: number): Promise<void> {
    return inTurn(async () => {
      for (let sent = 0; sent < fillerBytes; sent += FILLER_PIECE.bytes) {
        await port.write(filler(FILLER_PIECE.bytes));
        await sleep(systemClock, FILLER_PIECE.ms);
      }
      await port.write(frame(message));
    });
  }

  async function pump(): Promise<void> {
    let cancelFlush = (): void => undefined;
    for await (const chunk of port.received) {
      cancelFlush();
      deframe(chunk);
      cancelFlush = systemClock.after(STALLED_MS, deframe.flush);
    }
    cancelFlush();
    inbox.end();
  }
  const pumping = pump();

  await port.write(filler(WAKE.bytes));
  await sleep(systemClock, WAKE.ms);
  return {
    received: inbox,
    send(message) {
      // The firmware waits for ever for the rest of a frame that noise or an earlier client began.
      const fillerBytes = unanswered ? MAX_MESSAGE_BYTES : 0;
      if (!hasSpoken) unanswered = message;
      return write(message, fillerBytes);
    },
    async close() {
      await port.close();
      await pumping;
    },
  };
}

/** Asks the radio on a port for its number, and changes nothing. Gives nothing if no radio answers. */
export async function probeSerial(path: string): Promise<number | undefined> {
  let found: number | undefined;
  const link = await openSerial(path, { onNodeNumber: (nodeNumber) => (found = nodeNumber) });
  const spoke = Promise.withResolvers<true>();
  // To its end, or the rest would get into the next client's handshake.
  const readHandshake = async (): Promise<void> => {
    for await (const message of link.received) {
      spoke.resolve(true);
      if (endsHandshake(message)) return;
    }
  };
  try {
    const reading = readHandshake();
    for (let tries = 0; tries < PROBE.tries; tries++) {
      await link.send(WANT_CONFIG);
      if (!(await within(systemClock, PROBE.firstMs, spoke.promise))) continue;
      await within(systemClock, PROBE.restMs, reading);
      break;
    }
    if (found !== undefined) await link.send(GOODBYE);
    return found;
  } finally {
    await link.close();
  }
}
