import { sleep, systemClock, within } from "../../support/clock.ts";
import { createDeframer, filler, frame, MAX_MESSAGE_BYTES } from "../framing.ts";
import { Inbox } from "../inbox.ts";
import type { Link } from "../link.ts";
import { createLineReader } from "../log-lines.ts";
import { endsHandshake, GOODBYE, isProtobuf, nodeNumberIn, WANT_CONFIG } from "../wire.ts";
import { openSerialPort } from "./port.ts";

const WAKE = { bytes: 32, ms: 100 };
/** A frame takes 45 ms at most. One that stops for this long was cut short, as by a reset. */
const STALLED_MS = 1000;
const PROBE_MS = 4000;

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
  let silence: "nothing sent" | "unanswered" | undefined = "nothing sent";
  const onMessage = (message: Uint8Array): void => {
    const nodeNumber = nodeNumberIn(message);
    if (nodeNumber !== undefined) onNodeNumber?.(nodeNumber);
    silence = undefined;
    inbox.push(message);
  };
  const deframe = createDeframer(onMessage, onLog && createLineReader(onLog), isProtobuf);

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
      const lead = filler(silence === "unanswered" ? MAX_MESSAGE_BYTES : 0);
      silence &&= "unanswered";
      return port.write(Buffer.concat([lead, frame(message)]));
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
  // To its end, or the rest would get into the next client's handshake.
  const readHandshake = async (): Promise<void> => {
    for await (const message of link.received) if (endsHandshake(message)) return;
  };
  try {
    await link.send(WANT_CONFIG);
    await within(systemClock, PROBE_MS, readHandshake());
    if (found !== undefined) await link.send(GOODBYE);
    return found;
  } finally {
    await link.close();
  }
}
