import { deliver } from "../../agent/client/deliver.ts";
import { describeDelivery, formatMessage } from "../../agent/client/message-line.ts";
import { openTarget } from "../../agent/client/open.ts";
import { FleetError } from "../../support/errors.ts";
import { decodeText } from "../../support/read-text.ts";
import { formatJson, printable } from "../../support/text.ts";
import { defineCommand } from "../command.ts";
import { DEBUG_FLAG, FORMAT_FLAG } from "../flags.ts";
import { type Io, untilStopped } from "../io.ts";
import { readStdin } from "../read-stdin.ts";
import { readTalkFlags, TALK_FLAGS } from "../talk-flags.ts";

const MAX_INPUT_BYTES = 16 * 1024;

export default defineCommand({
  description:
    "Sends a text, in several parts if it is long, and says whether each was relayed, delivered or failed. " +
    "Without TEXT, or with -, it reads standard input.",
  args: "[TEXT…]",
  flags: {
    to: { type: "string", hint: "NODE", help: "A declared, short or long name, or an id. Without it, everybody" },
    channel: { type: "string", hint: "NAME", help: "A channel's name or slot (default the primary)" },
    "no-ack": { type: "boolean", help: "Ask for no acknowledgement, and wait for none" },
    ...FORMAT_FLAG,
    ...TALK_FLAGS,
    ...DEBUG_FLAG,
  },
  examples: [
    'fleet send "Back at 17:00" --channel Rescue',
    'fleet send "Battery?" --to ridge',
    "uptime | fleet send --connect serial://auto --to 0009",
  ],
  async run({ args, flags }, io) {
    const { target, place, options } = readTalkFlags(flags, io);
    const request = { text: await readMessage(args, io), to: flags.to, channel: flags.channel, ack: !flags["no-ack"] };
    // The API takes a blank for no name, and a script's empty variable must not make a private text public.
    if ([flags.to, flags.channel].some((name) => name?.trim() === ""))
      throw new FleetError("usage", "--to and --channel need a name.");
    const opened = await openTarget(target, place, { ...options, isBrief: true });
    try {
      const sending = deliver(opened, request, {
        onQueued(parts, { connected, lastError }) {
          if (!connected) io.err(`Waiting for the agent's radio. ${printable(lastError ?? "")}\n`);
          if (parts.length > 1) io.err(`Sending ${parts.length} parts.\n`);
        },
        onSettled(part) {
          if (flags.format === "text") io.out(`${describeDelivery(part)}\n`);
        },
        // A radio hands over each text once, and with no agent there is nobody else to keep it.
        onHeard(message) {
          if (opened.isOwn) io.err(`Received meanwhile: ${formatMessage(message)}\n`);
        },
      });
      const parts = await Promise.race([sending, untilStopped()]);
      const rest = opened.isOwn ? "Parts that had not left are dropped." : "The agent still sends what is queued.";
      if (!parts) throw new FleetError("not-verified", `Interrupted. ${rest}`);
      const ok = parts.every(({ delivery }) => delivery !== "failed");
      if (flags.format === "json") io.out(formatJson({ version: 1, ok, parts }));
      return ok ? 0 : 1;
    } finally {
      await opened.client.close();
    }
  },
});

async function readMessage(words: string[], io: Io): Promise<string> {
  const given = words.join(" ");
  const isPiped = given === "-" || (words.length === 0 && !io.ask);
  const text = isPiped ? decodeText(await readStdin(MAX_INPUT_BYTES), "standard input") : given;
  if (text.trim() === "") throw new FleetError("usage", "There is no text to send. Give it as TEXT, or pipe it in.");
  return text;
}
