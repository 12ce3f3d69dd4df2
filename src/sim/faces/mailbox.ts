import type { Client } from "../client-port.ts";
import type { VirtualRadio } from "../virtual-radio.ts";

/** The radio's side of a link that is polled. Its session belongs to no connection. */
export interface RadioMailbox {
  write(message: Uint8Array): void;
  /** Empty when nothing waits. */
  read(): Uint8Array;
  /** Ends the session. */
  reset(): void;
}

/** More than a handshake with a full node database. */
const MAX_WAITING = 1024;

export function mailboxOf(
  radio: VirtualRadio,
  via: Client["via"],
  on: { waiting?(): void; dropped?(): void } = {},
): RadioMailbox {
  const waiting: Uint8Array[] = [];
  const client: Client = {
    via,
    deliver(message) {
      if (waiting.push(message) > MAX_WAITING) waiting.shift();
      on.waiting?.();
    },
    dropped() {
      waiting.length = 0;
      on.dropped?.();
    },
  };
  return {
    write(message) {
      if (radio.port.client !== client) radio.port.attach(client);
      radio.receive(client, message);
    },
    read: () => waiting.shift() ?? new Uint8Array(),
    reset() {
      if (radio.port.client === client) radio.port.drop();
    },
  };
}
