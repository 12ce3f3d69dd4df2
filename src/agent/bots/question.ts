import { COMMAND_NAME } from "../../manifest/agents-bots-config.ts";
import type { MeshNode, Message } from "../history/records.ts";

/** Who is asking, and how the message came. A broadcast has nobody. */
export interface Asker extends Pick<Message, "snr" | "rssi" | "hops" | "pki" | "viaMqtt"> {
  id: string;
  /** The channel that it was said on. Nothing for a direct message. */
  channel?: string;
  /** Base64, as the gateway holds it. */
  publicKey: MeshNode["publicKey"];
  position: { latitude: number; longitude: number } | null;
}

/** What a message wants of the bots. */
export type Question = { prefix: "!" | "/"; command: string; args: string } | { talk: string };

const COMMAND = new RegExp(String.raw`^([!/])(${COMMAND_NAME})(?:[.,:!?]*$|[,:]?\s+(.*)$)`, "su");

/** Reads a message. Nothing when it is not for the bots. */
export function recognize(message: string, isDirect: boolean, names: readonly string[]): Question | undefined {
  const whole = message
    .normalize()
    .replace(/[\p{Cc}\s]+/gu, " ")
    .trim();
  const mention = findMention(whole, names);
  const text = mention ? whole.replace(mention, " ").replace(/ +/g, " ").trim() : whole;
  const [, prefix, name = "", args = ""] = COMMAND.exec(text) ?? [];
  // People write node ids in the same way as commands.
  const isNodeId = prefix === "!" && /^[\da-f]{8}$/i.test(name);
  if (prefix && !isNodeId) return { prefix: prefix as "!" | "/", command: name.toLowerCase(), args };
  if (mention && text === "") return { prefix: "!", command: "help", args: "" };
  return (isDirect || mention) && text !== "" ? { talk: text } : undefined;
}

function findMention(text: string, names: readonly string[]): RegExp | undefined {
  return names
    .filter((name) => name.trim() !== "")
    .sort((a, b) => b.length - a.length)
    .map(
      (name) =>
        new RegExp(
          String.raw`(?<![\p{L}\p{N}])@${RegExp.escape(name.trim().normalize())}(?![\p{L}\p{N}_-])[,:]?`,
          "iu",
        ),
    )
    .find((pattern) => pattern.test(text));
}

/**
 * Names one conversation. What was said in private never feeds an answer on a channel, where anybody can claim an id,
 * nor one to another radio that takes over the id.
 */
export function threadOf({ id, channel, pki, publicKey }: Asker): string {
  return `${id} ${channel === undefined ? `direct ${pki ? publicKey : ""}` : `channel ${channel}`}`;
}
