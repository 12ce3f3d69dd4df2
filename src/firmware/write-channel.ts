import { isPublicKnowledge } from "./channel-keys.ts";
import type { Draft } from "./device.ts";
import { type Channel, ChannelRole } from "./protobufs.ts";
import { saveChanges, tidyChannels } from "./save.ts";
import { CHANNEL_SLOTS } from "./settings.ts";
import { primaryOf } from "./tuning.ts";

const MAX_PUBLIC_PRECISION = 15;

/** `set_channel`: replaces the slot, acts at once and never reboots. */
export function writeChannel(draft: Draft, written: Channel): void {
  if (written.index < 0 || written.index >= CHANNEL_SLOTS) {
    draft.refuse();
    return;
  }
  const { channels } = draft.ram;
  if (written.role === ChannelRole.PRIMARY) {
    for (const other of channels.filter(({ role }) => role === ChannelRole.PRIMARY)) {
      draft.force(other, { role: ChannelRole.SECONDARY }, "as there is only one primary channel");
    }
  }
  channels[written.index] = { ...written, ...(written.settings && { settings: { ...written.settings } }) };
  enforceLicence(draft);
  tidyChannels(draft);
  if (draft.has("positionPrivate")) coarsenPublicPositions(draft);
  saveChanges(draft, ["channels"], false);
}

function coarsenPublicPositions(draft: Draft): void {
  const primaryKey = primaryOf(draft.ram)?.settings?.psk ?? new Uint8Array();
  for (const { role, settings } of draft.ram.channels) {
    if (role === ChannelRole.DISABLED || !settings?.moduleSettings) continue;
    const key = settings.psk.length > 0 ? settings.psk : primaryKey;
    if (!isPublicKnowledge(key) || settings.moduleSettings.positionPrecision <= MAX_PUBLIC_PRECISION) continue;
    settings.moduleSettings = { ...settings.moduleSettings };
    draft.force(settings.moduleSettings, { positionPrecision: MAX_PUBLIC_PRECISION }, "to its maximum on a public key");
  }
}

/** Amateur radio may not encrypt: a licensed owner's channels lose their keys, and the `admin` channel goes. */
export function enforceLicence(draft: Draft): void {
  if (!draft.ram.owner.isLicensed || !draft.has("licenceStripsKeys")) return;
  const reason = "as a licensed owner may not encrypt";
  let changed = false;
  for (const channel of draft.ram.channels) {
    const { settings } = channel;
    const isAdmin = settings?.name.toLowerCase() === "admin";
    if (!settings || (!isAdmin && settings.psk.length === 0)) continue;
    if (isAdmin) draft.force(channel, { role: ChannelRole.DISABLED }, reason);
    draft.force(settings, { psk: new Uint8Array() }, reason);
    changed = true;
  }
  if (changed) draft.warn("Licensed mode: channel keys and the admin channel were removed.");
}
