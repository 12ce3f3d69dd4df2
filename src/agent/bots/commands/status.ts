import { version } from "../../../../package.json";
import { formatDuration } from "../../../support/duration.ts";
import { count } from "../../../support/text.ts";
import { dateOf } from "../../time.ts";
import type { MakeCommand } from "./command.ts";

export const status: MakeCommand = ({ host }) => ({
  help: "Gives the uptime, the message count and the version.",
  run() {
    const seconds = Math.floor((dateOf(host.clock) - host.status().startedAt) / 1000);
    const uptime = formatDuration(seconds < 60 ? seconds : seconds - (seconds % 60));
    return `Up ${uptime}, ${count(host.messageCount(), "message")}, fleet ${version}`;
  },
});
