import type { Clock } from "../support/clock.ts";
import type { Link } from "./link.ts";
import { HEARTBEAT } from "./wire.ts";

/** The firmware ends a serial or TCP session after 15 minutes without a message. */
export const HEARTBEAT_MS = 300_000;

/** The same link, with a heartbeat whenever nothing else has been sent for a while. */
export function keepAlive(link: Link, clock: Clock): Link {
  let isOver = false;
  let cancel = (): void => undefined;
  const postpone = (): void => {
    cancel();
    if (!isOver) cancel = clock.after(HEARTBEAT_MS, () => send(HEARTBEAT).catch(close));
  };
  const send = (message: Uint8Array): Promise<void> => {
    postpone();
    return link.send(message);
  };
  const close = (): Promise<void> => {
    isOver = true;
    cancel();
    return link.close();
  };
  postpone();
  return { received: link.received, send, close };
}
