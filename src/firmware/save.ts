import { create } from "@bufbuild/protobuf";
import type { Draft, Segment } from "./device.ts";
import { ChannelRole, ChannelSettingsSchema, Preset } from "./protobufs.ts";
import { tuningOf } from "./tuning.ts";

/** What a written section still needs: whether to reboot, and which segments to save besides the config. */
export interface Aftermath {
  reboot: boolean;
  alsoSave?: readonly Segment[];
}

/** How nearly every write ends. Inside a transaction none of it happens until the commit. */
export function saveChanges(draft: Draft, segments: readonly Segment[], reboot: boolean): void {
  if (draft.device.inTransaction) return;
  tidyChannels(draft);
  retune(draft);
  if (draft.outcome.crashed) return;
  draft.store(segments);
  if (reboot) draft.outcome.rebootIn = "default";
}

export function tidyChannels(draft: Draft): void {
  for (const channel of draft.ram.channels) {
    if (!channel.settings)
      Object.assign(channel, { role: ChannelRole.DISABLED, settings: create(ChannelSettingsSchema) });
    else if (channel.settings.name === "Default")
      draft.force(channel.settings, { name: "" }, "as that name is reserved");
  }
}

/** Sets up the modem from the LoRa section, which corrects the section. */
export function retune(draft: Draft): void {
  const { lora } = draft.ram.config;
  const { band, modem, slots } = tuningOf(draft.ram, draft.version);
  if (modem.bandwidthKhz === 0) {
    // The firmware divides by the bandwidth.
    draft.outcome.crashed = true;
    return;
  }
  if (slots < 1) {
    const reason = `as ${band.name} is too narrow for ${modem.bandwidthKhz} kHz`;
    draft.force(lora, { usePreset: true, modemPreset: Preset.LONG_FAST }, reason);
    draft.warn(`Using LongFast, ${reason}.`, true);
  }
  if (lora.txPower === 0 || (lora.txPower > band.maxDbm && !draft.ram.owner.isLicensed)) {
    draft.force(lora, { txPower: band.maxDbm }, `to the power limit of ${band.name}`);
  }
}
