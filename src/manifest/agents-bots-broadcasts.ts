import { quote } from "../support/text.ts";
import type { Block } from "./agents-block.ts";
import type { BroadcastConfig } from "./agents-bots-config.ts";

/** Gives a channel's name back if the gateway can have it, and otherwise complains. */
export type CheckChannel = (name: string, refuse: (complaint: string) => undefined) => string | undefined;

/** A command's name, which may be written with its prefix and in any letter case. */
export const commandOf = (written: string): string => written.replace(/^[!/]/, "").normalize().toLowerCase();

/** Why a cron expression will not do, if so. */
function faultOfCron(cron: string): string | undefined {
  // A sixth field would count seconds, which no mesh can bear.
  if (!/^(@[a-z]+|[^\s:]+(\s+[^\s:]+){4})$/i.test(cron))
    return `takes five fields (minute, hour, day, month and weekday) such as "0 8 * * mon", not ${quote(cron)}.`;
  // Only a manifest with a broadcast pays for loading it.
  const { Cron } = require("croner") as typeof import("croner");
  try {
    return new Cron(cron).nextRun() ? undefined : `names a day that never comes: ${quote(cron)}.`;
  } catch (error) {
    return `is not a cron expression: ${(error as Error).message.replace(/^CronPattern: /, "").replace(/\.?$/, ".")}`;
  }
}

export function readBroadcast(block: Block, checkChannel: CheckChannel, room: number): BroadcastConfig | undefined {
  const [cron, channel] = [block.text("cron")?.trim(), block.text("channel")];
  const [text, command] = [block.text("text"), block.text("command")];
  const timezone = block.timezone("timezone");
  if (channel !== undefined) checkChannel(channel, (complaint) => block.refuse("channel", complaint));
  if (text !== undefined) checkLength(block, "text", room);
  if (cron === undefined) return undefined;
  const [fault, origin] = [faultOfCron(cron), block.origin("cron")];
  if (fault) block.refuse("cron", fault);
  if (block.has("text") === block.has("command"))
    block.problems.error(origin, "A broadcast needs either text or command.");
  const [name = "", ...args] = command?.trim().split(/\s+/) ?? [];
  const content = text === undefined ? { command: commandOf(name), args: args.join(" ") } : { text };
  return { cron, timezone, channel, content, origin };
}

/** Refuses declared words that are blank, or more than a reply holds. */
export function checkLength(block: Block, key: string, room: number): void {
  const bytes = Buffer.byteLength(block.text(key)?.trim() ?? "");
  if (bytes === 0) block.refuse(key, "cannot be empty.");
  if (bytes > room)
    block.refuse(key, `has ${bytes} bytes, and a reply holds ${room}. Shorten it, or raise bots.reply.max_parts.`);
}
