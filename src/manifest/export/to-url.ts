import { encodeChannelUrl, sharedOrder } from "../../firmware/channel-url.ts";
import { slotOf } from "../../firmware/fields.ts";
import { FleetError } from "../../support/errors.ts";
import type { Exported } from "./exported.ts";

/** Why a node has no channel URL to give, if it has none. */
function obstacleTo({ name, values, withheld, unknown }: Exported): string | undefined {
  const touches = (paths: Set<string>): boolean => [...paths].some((path) => slotOf(path) !== undefined);
  if (touches(withheld)) return `The channel URL of ${name} holds secret keys. Use --include-secrets --out FILE.`;
  if (touches(unknown) || unknown.has("config.lora.region"))
    return `The channels of ${name} cannot be read on this link.`;
  if (!values.has("channels[0].role")) return `${name} declares no channels. Use --live for those on its radio.`;
  return undefined;
}

/** The channel URL, or an error that says why there is none. */
export function toChannelUrl(exported: Exported): string {
  const obstacle = obstacleTo(exported);
  if (obstacle) throw new FleetError("usage", obstacle);
  const { values, settings, notes } = exported;
  if (!values.get("config.lora.region"))
    notes.push("The channel URL has no region, and a radio that takes it stops transmitting until it is given one.");
  if (sharedOrder(settings).some(({ index }, position) => index !== position))
    notes.push("A channel URL has no slot numbers, so its channels move up into the disabled slots.");
  return encodeChannelUrl(settings);
}

/** The channel URL as part of a larger export, which goes on without it. */
export function channelUrlWithin(exported: Exported): string | undefined {
  if (!obstacleTo(exported)) return toChannelUrl(exported);
  if (exported.values.has("channels[0].role"))
    exported.notes.push("The channels are left out, as their URL would lack keys.");
  return undefined;
}
