import { create } from "@bufbuild/protobuf";
import type { Live } from "../../firmware/live.ts";
import { BROADCAST } from "../../firmware/node-id.ts";
import { type MeshPacket, MeshPacketSchema, PortNum } from "../../firmware/protobufs.ts";
import { newPacketId } from "../../radio/session.ts";
import { FleetError } from "../../support/errors.ts";
import { channelLabel } from "../history/message-row.ts";
import type { OutgoingText } from "./outbox.ts";
import { MAX_PARTS, splitText } from "./split.ts";

/** The packets of a text, one for each part. Throws `usage` for one that cannot be sent. */
export function composePackets(outgoing: OutgoingText, live: Live, mostBytes: number): MeshPacket[] {
  const { text, to = BROADCAST, channel = 0, replyId = 0, reaction = false, wantAck = true } = outgoing;
  const refuse = (message: string): never => {
    throw new FleetError("usage", message);
  };
  const maxBytes = Math.min(outgoing.maxBytes ?? mostBytes, mostBytes);
  const parts = splitText(text.replaceAll("\0", ""), maxBytes, outgoing.maxParts ?? MAX_PARTS + 1);
  if (parts.length === 0) refuse("text is required");
  if (outgoing.maxParts === undefined && parts.length > MAX_PARTS) {
    refuse(`The text is too long: it may take ${MAX_PARTS} parts of ${maxBytes} bytes.`);
  }
  if (channelLabel(live, channel) === undefined) refuse(`The radio has no channel in slot ${channel}.`);
  if (to === 0) refuse("No node has the id !00000000.");
  if (reaction && (!replyId || parts.length > 1)) refuse("A reaction is one emoji, with the replyId of its message.");

  return parts.map((part, index) => {
    const marks = index === 0 && { replyId, emoji: Number(reaction) };
    const value = { portnum: PortNum.TEXT_MESSAGE_APP, payload: Buffer.from(part), ...marks };
    const header = { from: live.build.nodeNumber, to, channel, wantAck, id: newPacketId() };
    const { hopLimit } = live.settings.config.lora;
    return create(MeshPacketSchema, { ...header, hopLimit, payloadVariant: { case: "decoded", value } });
  });
}
