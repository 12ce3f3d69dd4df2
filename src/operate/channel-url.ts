import type { Context } from "../apply/context.ts";
import { isPublicKnowledge } from "../firmware/channel-keys.ts";
import { decodeChannelUrl, encodeChannelUrl, sharedOrder } from "../firmware/channel-url.ts";
import { FIELDS, slotOf } from "../firmware/fields.ts";
import { type Channel, ChannelRole } from "../firmware/protobufs.ts";
import { copySettings, type Settings } from "../firmware/settings.ts";
import { type Desired, sameValue } from "../firmware/values.ts";
import type { NodeSpec } from "../manifest/fleet.ts";
import { takeChannelUrl } from "../manifest/import/from-url.ts";
import { startImport, valuesIn } from "../manifest/import/imported.ts";
import { FleetError } from "../support/errors.ts";
import { quote } from "../support/text.ts";
import { type Changed, type ChangeOptions, changeNode } from "./change.ts";
import { type ChannelFacts, channelsOf } from "./info.ts";
import { readFields } from "./settings.ts";
import { type Subject, subjectOf } from "./subject.ts";

export interface ChannelUrl extends Subject {
  /** Null when it would hold a secret key, and secrets were not asked for. */
  url: string | null;
  channels: ChannelFacts[];
}

const SHARED = FIELDS.filter(({ path, unit }) => unit === "config.lora" || slotOf(path) !== undefined);

/** The URL that gives a phone this radio's channels. */
export async function getChannelUrl(
  context: Context,
  node: NodeSpec,
  { includeSecrets = false, primaryOnly = false } = {},
): Promise<ChannelUrl> {
  const live = await readFields(context, node, SHARED);
  const shared = { ...live.settings, channels: sharedOrder(live.settings).slice(0, primaryOnly ? 1 : undefined) };
  const isPublic = shared.channels.every(({ settings }) => !settings || isPublicKnowledge(settings.psk));
  const url = includeSecrets || isPublic ? encodeChannelUrl(shared) : null;
  return { ...subjectOf(context, node, live), url, channels: channelsOf(live) };
}

/** Gives a radio the channels and LoRa settings of a URL. One with `add=true` fills free slots and leaves the rest. */
export async function setChannelUrl(
  context: Context,
  node: NodeSpec,
  url: string,
  options?: ChangeOptions,
): Promise<Changed> {
  const { channels, isAddition } = decodeChannelUrl(url);
  if (isAddition) {
    const { settings } = await readFields(context, node, SHARED);
    return changeNode(context, node, added(channels, copySettings(settings)), options);
  }
  const imported = startImport("the URL");
  takeChannelUrl(imported, url, imported.label);
  return changeNode(context, node, imported.values, options);
}

function added(channels: readonly Channel[], settings: Settings): Desired {
  const filled = new Set<number | undefined>();
  for (const channel of channels) {
    const { name = "", psk } = channel.settings ?? {};
    const namesake = sharedOrder(settings).find((other) => other.settings?.name === name);
    if (namesake && sameValue(namesake.settings?.psk, psk)) continue;
    if (namesake) throw new FleetError("refused", `The radio has a channel ${quote(name)} already, with another key.`);
    const index = settings.channels.findIndex(({ role }) => role === ChannelRole.DISABLED);
    if (index < 0) throw new FleetError("refused", `The radio has no free slot for the channel ${quote(name)}.`);
    settings.channels[index] = { ...channel, index, role: ChannelRole.SECONDARY };
    filled.add(index);
  }
  return valuesIn(settings, ({ path }) => filled.has(slotOf(path)));
}
