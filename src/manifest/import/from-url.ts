import { decodeChannelUrl, type SharedChannels } from "../../firmware/channel-url.ts";
import { fieldsOf, slotOf } from "../../firmware/fields.ts";
import { formatValue } from "../../firmware/present.ts";
import { blankSettings } from "../../firmware/settings.ts";
import { sameValue } from "../../firmware/values.ts";
import { FleetError, messageOf } from "../../support/errors.ts";
import { type Imported, valuesIn } from "./imported.ts";

/** The LoRa settings whose zero says how to be heard. Apps leave the others out of a URL when they do not care. */
const TUNING = ["use_preset", "modem_preset", "channel_num", "override_frequency", "frequency_offset"];

/** Adds a channel URL's channels, and those of its LoRa settings that the source does not state itself. */
export function takeChannelUrl(imported: Imported, url: string, place: string): void {
  const { channels, lora, isAddition } = decodeAt(url, place);
  const settings = blankSettings();
  settings.channels.splice(0, channels.length, ...channels);
  for (const [path, value] of valuesIn(settings, ({ path }) => slotOf(path) !== undefined)) {
    imported.values.set(path, value);
    imported.places.set(path, place);
  }
  imported.addsChannels = isAddition;
  if (!lora || isAddition) return;

  // Older URLs leave use_preset out, and the firmware crashes with neither a preset nor a bandwidth.
  settings.config.lora = { ...lora, usePreset: lora.usePreset || lora.bandwidth === 0 };
  for (const field of fieldsOf("config.lora")) {
    const [shared, own] = [field.read(settings), imported.values.get(field.path)];
    const isSet = Array.isArray(shared) ? shared.length > 0 : Boolean(shared);
    if (!isSet && !TUNING.includes(field.desc.name)) continue;
    if (own === undefined) {
      imported.values.set(field.path, shared);
      imported.places.set(field.path, place);
    } else if (!sameValue(own, shared)) {
      imported.warnings.push(
        `${place}: The channel URL has ${field.path}: ${formatValue(field, shared)}. The file's own ${formatValue(field, own)} wins.`,
      );
    }
  }
}

function decodeAt(url: string, place: string): SharedChannels {
  try {
    return decodeChannelUrl(url);
  } catch (error) {
    throw new FleetError("file", `${place}: ${messageOf(error)}`);
  }
}
