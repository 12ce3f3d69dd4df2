import { fieldOf } from "../../firmware/fields.ts";
import { ChannelRole } from "../../firmware/protobufs.ts";
import { FleetError } from "../../support/errors.ts";
import { quote } from "../../support/text.ts";
import { settingsWith, valuesIn, warnAbout } from "./imported.ts";
import { onNewRadio } from "./new-radio.ts";
import { desiredBy, type Overlay } from "./overlay.ts";
import { isChannelPath } from "./tidy.ts";

/** Puts the channels of an `add=true` URL into the node's free slots, as a phone would. */
export function addToChannels(overlay: Overlay): void {
  const { imported, base, own, build } = overlay;
  if ([...base].some(([path, { value }]) => isChannelPath(path) && value === undefined))
    throw new FleetError("secret", "Channels cannot be added while the keys of the node's own cannot be read.");
  const settings = onNewRadio(desiredBy({ base, own: new Map() }), build);
  for (const channel of settingsWith(imported.values).channels.filter(({ role }) => role)) {
    const name = channel.settings?.name ?? "";
    const index = settings.channels.findIndex(({ role }) => !role);
    if (name === "" || settings.channels.some((other) => other.role && other.settings?.name === name))
      warnAbout(imported, "", `The channel ${quote(name)} is not added: it has no name, or the node has it already.`);
    else if (index < 0) throw new FleetError("usage", `The node has no free slot for the channel ${quote(name)}.`);
    else settings.channels[index] = { ...channel, index, role: ChannelRole.SECONDARY };
  }
  for (const path of own.keys()) if (isChannelPath(path)) own.delete(path);
  const isUsed = (unit: string): boolean => Boolean(fieldOf(`${unit}.role`).read(settings));
  const values = valuesIn(
    settings,
    ({ path, unit, desc }) => isChannelPath(path) && !desc.deprecated && (desc.name === "role" || isUsed(unit)),
  );
  for (const [path, value] of values) own.set(path, value);
}
