import type { FleetView } from "../../agent/api/types.ts";
import { follow } from "../../agent/client/follow.ts";
import { formatMessage } from "../../agent/client/message-line.ts";
import { openTarget } from "../../agent/client/open.ts";
import type { Message } from "../../agent/history/records.ts";
import { FleetError } from "../../support/errors.ts";
import { formatJson, printable } from "../../support/text.ts";
import { defineCommand } from "../command.ts";
import { DEBUG_FLAG, FORMAT_FLAG } from "../flags.ts";
import { untilStopped } from "../io.ts";
import { readTalkFlags, TALK_FLAGS } from "../talk-flags.ts";

export default defineCommand({
  description: "Prints each text that the radio receives or sends, one to a line, until it is stopped.",
  flags: {
    count: { type: "integer", range: [1, 1_000_000_000], help: "Exit after so many messages" },
    ...FORMAT_FLAG,
    ...TALK_FLAGS,
    ...DEBUG_FLAG,
  },
  examples: [
    "fleet listen",
    "fleet listen --connect serial://auto --count 1",
    "fleet listen --format json | jq -r 'select(.channelName == \"Rescue\") | .text'",
  ],
  async run({ flags }, io) {
    const { target, place, options } = readTalkFlags(flags, io);
    const { client, isOwn } = await openTarget(target, place, options);
    const { promise: ended, resolve: end } = Promise.withResolvers<FleetError | undefined>();
    let left = flags.count ?? Number.POSITIVE_INFINITY;
    const print = (message: Message): void => {
      if (left === 0) return;
      io.out(flags.format === "json" ? formatJson({ version: 1, ...message }, 0) : `${formatMessage(message)}\n`);
      if (--left === 0) end(undefined);
    };
    let said: string | undefined;
    const say = (line: string): void => {
      if (line !== said) io.err(`${printable(line)}\n`);
      said = line;
    };
    const report = ({ site, link: { url, connected, lastError, drops } }: FleetView): void => {
      if (connected) say(`Listening on ${url}${isOwn ? "" : `, through the agent of ${site}`}.`);
      else if (lastError && isOwn && drops === 0) end(new FleetError("unreachable", lastError));
      else if (lastError) say(`${lastError} Trying again.`);
    };
    // A reader such as `head` has had enough.
    const onBrokenPipe = (): void => end(undefined);
    process.stdout.once("error", onBrokenPipe);
    let stop: (() => void) | undefined;
    try {
      const stopped = untilStopped();
      stop = await follow(client, {
        onFrame(frame) {
          if (frame.type === "message") print(frame.message);
          if (frame.type === "hello" || frame.type === "fleet") report(frame.fleet);
        },
        onGone: () => say("The agent has stopped. Waiting for it."),
      });
      const error = await Promise.race([ended, stopped]);
      if (error) throw error;
    } finally {
      process.stdout.off("error", onBrokenPipe);
      stop?.();
      await client.close();
    }
  },
});
