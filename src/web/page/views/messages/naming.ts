import type { Named } from "../../../../agent/api/monitor-types.ts";
import type { Message } from "../../../../agent/history/records.ts";

const CHANNEL = "channel:";

/** A conversation is `channel:N`, or the other node's id. */
export function isChannel(conversation: string): boolean {
  return conversation.startsWith(CHANNEL);
}

export function conversationOfSlot(index: number): string {
  return `${CHANNEL}${index}`;
}

/** Where a text to this conversation goes. */
export function addresseeOf(conversation: string): { channel: number } | { to: string } {
  return isChannel(conversation) ? { channel: Number(conversation.slice(CHANNEL.length)) } : { to: conversation };
}

export function senderOf({ fromId, fromShort, fromLong }: Message): Named {
  return { id: fromId, short: fromShort, long: fromLong };
}
