import { CHANNEL_SLOTS } from "../../firmware/settings.ts";
import { channelLabel } from "../history/message-row.ts";
import type { Agent } from "../service.ts";

/** The slot in which the radio has a channel now, by its name in the manifests or on the air. */
export function findSlot({ fleet, hub: { live } }: Agent, name: string): number | undefined {
  const sameAs = (other: string | undefined): boolean => other?.toLowerCase() === name.toLowerCase();
  const declared = fleet.channels.get(name) ?? [...fleet.channels].find(([key]) => sameAs(key))?.[1];
  const onAir = declared?.values.get("name")?.value ?? name;
  const used = [...Array(CHANNEL_SLOTS).keys()].filter((slot) => channelLabel(live, slot) !== undefined);
  return (
    used.find((slot) => (live?.settings.channels[slot]?.settings?.name ?? "") === onAir) ??
    used.find((slot) => sameAs(channelLabel(live, slot)))
  );
}
