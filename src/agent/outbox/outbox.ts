import type { Message } from "../history/records.ts";

/** A text to send. */
export interface OutgoingText {
  text: string;
  /** A node number. Without one, the text goes to everybody on the channel. */
  to?: number;
  /** A slot of the gateway, 0 by default. */
  channel?: number;
  /** The `packetId` of the message that it answers. */
  replyId?: number;
  /** Makes the text an emoji on `replyId`. */
  reaction?: boolean;
  /** What history records as its source, such as `api` or `bot`. */
  origin: string;
  /** Nobody typed it: it lets people's texts go first, and waits while the channel is busy or the duty cycle near. */
  automatic?: boolean;
  /** A part's size, if it is to be less than `outbox.max_bytes`. */
  maxBytes?: number;
  /** Shortens the text to so many parts. Without it, a text of more than `MAX_PARTS` is refused. */
  maxParts?: number;
  /** The least wait before the first part. */
  delayMs?: number;
  /** False sends each part once, and awaits no acknowledgement. */
  wantAck?: boolean;
}

/** A text on its way. Neither promise rejects: a failure is a part whose `delivery` is `failed`, with an `error`. */
export interface Sending {
  /** As they were queued. */
  parts: Message[];
  /** Every part has left the queue. */
  sent: Promise<Message[]>;
  /** Nothing more is awaited for any part. */
  settled: Promise<Message[]>;
}

/** The one queue through which texts leave a radio. */
export interface Outbox {
  /**
   * Queues all parts or none. Throws `usage` for a text, channel or addressee that cannot be used, `refused` when the
   * queue is full, and `unreachable` when the radio has been away for long.
   */
  send(text: OutgoingText): Sending;
  /** How many parts are in the queue. */
  readonly waiting: number;
  /** Why automatic texts are held back now, if they are. */
  readonly holding: "busy" | "duty-cycle" | null;
}

declare module "../service.ts" {
  interface Offers {
    outbox?: Outbox;
  }
}
