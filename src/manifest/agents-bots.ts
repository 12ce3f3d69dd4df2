import { didYouMean, listNames, quote } from "../support/text.ts";
import type { Block } from "./agents-block.ts";
import { type CheckChannel, checkLength, commandOf, readBroadcast } from "./agents-bots-broadcasts.ts";
import { type BotsConfig, COMMAND_NAME, DEFAULT_BOTS, DEFAULT_ELIZA } from "./agents-bots-config.ts";
import { readLlm, readNews, readWeather } from "./agents-bots-services.ts";
import type { Fleet, NodeSpec } from "./fleet.ts";

/** Reads `agent.bots`. `mostBytes` is the outbox's limit on a part. Without `channels`, their names are not checked. */
export function readBots(
  block: Block,
  gateway: NodeSpec | undefined,
  nodes: Fleet["nodes"],
  mostBytes: number,
  channels?: Fleet["channels"],
): BotsConfig {
  const known = gateway && channels && channelsOf(gateway, channels);
  const checkChannel: CheckChannel = (name, refuse) =>
    !known || known.some((each) => each.toLowerCase() === name.toLowerCase())
      ? name
      : refuse(`names ${quote(name)}, and ${gateway.name} has only ${listNames(known)}.${didYouMean(name, known)}`);
  const reply = readReply(block.block("reply"), mostBytes);
  const room = reply.maxParts * reply.maxBytes;
  const eliza = block.block("eliza");
  return {
    name: readName(block),
    channels: block.has("channels") && !block.text("channels") ? block.list("channels", checkChannel) : "all",
    ignore: block.nodeNumbers("ignore", nodes),
    reply,
    limits: readLimits(block.block("limits")),
    disable: block.list("disable", (name) => ({ name: commandOf(name), origin: block.origin("disable") })),
    replies: readReplies(block.block("replies"), room),
    jokes: block.path("jokes"),
    gpioFolder: block.path("gpio_folder") ?? DEFAULT_BOTS.gpioFolder,
    news: readNews(block.block("news")),
    weather: block.flag("weather", false) ? readWeather(block.block("weather"), block.has("llm")) : undefined,
    eliza: block.flag("eliza", !block.has("llm"))
      ? { script: eliza.path("script"), idleMs: eliza.duration("expire_after", DEFAULT_ELIZA.idleMs / 1000) }
      : undefined,
    llm: readLlm(block.block("llm")),
    broadcasts: block.blocks("broadcasts").flatMap((each) => readBroadcast(each, checkChannel, room) ?? []),
  };
}

/** The names of a node's channels, in the manifests and on the air. Nothing when its channels are not managed. */
export function channelsOf(node: NodeSpec, channels: Fleet["channels"]): string[] | undefined {
  const slots = [...node.values].filter(([path]) => /^channels\[\d\]\.name$/.test(path));
  const names = slots.flatMap(([, declared]) =>
    [...channels].flatMap(([key, { values }]) => (values.get("name") === declared ? [key, `${declared.value}`] : [])),
  );
  return names.length > 0 ? [...new Set(names)].filter(Boolean) : undefined;
}

function readName(block: Block): string | undefined {
  const name = block.text("name")?.trim().replace(/^@/, "");
  return name === "" ? block.refuse("name", "cannot be empty.") : name;
}

function readReply(block: Block, mostBytes: number): BotsConfig["reply"] {
  const usual = DEFAULT_BOTS.reply;
  // One end alone moves the other out of its way.
  const longest = block.number("max_delay", usual.maxDelayMs / 1000);
  const least = block.number("min_delay", Math.min(longest, usual.minDelayMs / 1000));
  if (least > longest && block.has("max_delay")) block.refuse("max_delay", "cannot be less than min_delay.");
  return {
    minDelayMs: Math.round(least * 1000),
    maxDelayMs: Math.round(Math.max(least, longest) * 1000),
    maxParts: block.number("max_parts", usual.maxParts),
    maxBytes: Math.min(block.number("max_bytes", usual.maxBytes), mostBytes),
  };
}

function readLimits(block: Block): BotsConfig["limits"] {
  const usual = DEFAULT_BOTS.limits;
  return {
    cooldownMs: block.duration("cooldown", usual.cooldownMs / 1000, 0),
    maxTurns: block.number("max_turns", usual.maxTurns),
    restMs: block.duration("rest", usual.restMs / 1000, 60),
    maxWaiting: block.number("max_waiting", usual.maxWaiting),
  };
}

function readReplies(block: Block, room: number): BotsConfig["replies"] {
  const replies = new Map<string, string>();
  for (const key of block.keys()) {
    const name = commandOf(key);
    if (!new RegExp(`^${COMMAND_NAME}$`, "u").test(name))
      block.refuse(key, "is no command name. Use one word of up to 32 letters and digits that starts with a letter.");
    if (replies.has(name)) block.refuse(key, "is there twice: commands have no letter case.");
    checkLength(block, key, room);
    replies.set(name, block.text(key) ?? "");
  }
  return Object.fromEntries(replies);
}
