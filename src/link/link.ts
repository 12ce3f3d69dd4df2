import type { Clock } from "../support/clock.ts";

/** A connection to one radio that carries whole protobuf messages: ToRadio out, FromRadio in. */
export interface Link {
  /** Rejects with the code `link-lost` once the link is gone. */
  send(message: Uint8Array): Promise<void>;
  /** For one reader. It ends when the link does, for any reason. */
  received: AsyncIterable<Uint8Array>;
  /** Releases the link. Calling it again does nothing. */
  close(): Promise<void>;
}

/** Opens a link, or rejects with the code `unreachable` and what to do. It is called again after each reboot. */
export type Dial = () => Promise<Link>;

export interface DialOptions {
  /** The radio that is expected, for links that must find it. */
  nodeNumber?: number;
  allowSelfSigned?: boolean;
  /** Gets the radio's log, a line at a time and safe to print: the text between serial frames, or Bluetooth's log. */
  onLog?: (line: string) => void;
  /** How long to listen for a radio on Bluetooth. */
  searchMs?: number;
  /** Times the heartbeats. */
  clock?: Clock;
}
