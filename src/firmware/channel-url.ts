import { create, toBinary } from "@bufbuild/protobuf";
import { FleetError } from "../support/errors.ts";
import { decodeBase64 } from "./channel-keys.ts";
import { ChannelSetSchema } from "./client-protobufs.ts";
import { tryDecode } from "./decode.ts";
import { type Channel, ChannelRole, ChannelSchema, type LoraConfig } from "./protobufs.ts";
import { CHANNEL_SLOTS, type Settings } from "./settings.ts";

const PREFIX = "https://meshtastic.org/e/#";
const MAX_URL_LENGTH = 4096;

/** What a channel URL holds. */
export interface SharedChannels {
  /** In slot order, the primary first. */
  channels: Channel[];
  lora?: LoraConfig;
  /** The channels are to be added to a radio's own. */
  isAddition: boolean;
}

/** Whether text is meant as a channel URL, as opposed to the address of a radio's web server. */
export function looksLikeChannelUrl(text: string): boolean {
  return /^(?:https?:\/\/[^/\s]+|(?:www\.)?meshtastic\.org)\/[a-z]\/?(?:[?#]\S*)?$/i.test(text.trim());
}

/** The enabled channels in the order of a URL, which has no slots: the primary, then the rest. */
export function sharedOrder({ channels }: Settings): Channel[] {
  return [ChannelRole.PRIMARY, ChannelRole.SECONDARY].flatMap((role) => channels.filter((each) => each.role === role));
}

/** The URL that gives a phone these channels and LoRa settings. It holds the keys in clear. */
export function encodeChannelUrl(settings: Settings): string {
  const set = create(ChannelSetSchema, {
    settings: sharedOrder(settings).map((channel) => channel.settings ?? {}),
    loraConfig: settings.config.lora,
  });
  return PREFIX + Buffer.from(toBinary(ChannelSetSchema, set)).toString("base64url");
}

/** Reads a channel URL. Its `usage` errors never repeat it. */
export function decodeChannelUrl(url: string): SharedChannels {
  const refuse = (message: string): never => {
    throw new FleetError("usage", message);
  };
  if (url.length > MAX_URL_LENGTH) refuse(`A channel URL has at most ${MAX_URL_LENGTH} characters.`);
  if (!looksLikeChannelUrl(url)) refuse(`This is not a channel URL, which starts with ${PREFIX}.`);
  const [, kind = "", data = ""] = /\/([a-z])\/?(?:\?[^#]*)?(?:#([^?]*).*)?$/i.exec(url.trim()) ?? [];
  if (kind.toLowerCase() === "v") refuse("This URL shares a contact, not channels.");
  if (kind.toLowerCase() !== "e")
    refuse("This channel URL is in the format of firmware 1.x, which 2.x cannot use. Share the channels anew.");
  const bytes = decodeBase64(data.replace(/%3d/gi, "="));
  const set = bytes && tryDecode(ChannelSetSchema, bytes);
  if (!set?.settings.length) return refuse("This channel URL is cut short or damaged. Copy all of it, in quotes.");
  if (set.settings.length > CHANNEL_SLOTS) refuse(`This URL has more channels than a radio's ${CHANNEL_SLOTS}.`);
  const channels = set.settings.map((settings, index) =>
    create(ChannelSchema, { index, settings, role: index === 0 ? ChannelRole.PRIMARY : ChannelRole.SECONDARY }),
  );
  return { channels, lora: set.loraConfig, isAddition: /\?add=true/i.test(url) };
}
