import { KEY_WORDS } from "../../firmware/channel-keys.ts";
import { fieldOf, fieldsOf } from "../../firmware/fields.ts";
import { presetOf } from "../../firmware/modem.ts";
import { ChannelRole, Preset } from "../../firmware/protobufs.ts";
import { blankSettings, CHANNEL_SLOTS } from "../../firmware/settings.ts";
import { NEWEST_VERSION } from "../../firmware/version.ts";
import { FleetError } from "../../support/errors.ts";
import { foldName } from "../../support/text.ts";
import { isTreeMap, type Tree } from "../tree.ts";
import type { Imported } from "./imported.ts";
import { type Entry, entriesOf, findEntry, takeValue, textOf, warnOfUnknown } from "./loose-tree.ts";

const BLANK = blankSettings();
const PUBLIC_NAMES = Object.values(Preset).flatMap((modemPreset) =>
  typeof modemPreset === "number" ? [presetOf({ ...BLANK.config.lora, modemPreset }, NEWEST_VERSION).name] : [],
);

/** A list of channels with `index`, `role` and their settings, whether flat or under `settings`. */
export function takeChannelList(imported: Imported, { tree: list, place }: Entry): void {
  if (!Array.isArray(list) || !list.every(isTreeMap))
    throw new FleetError("file", `${place}: channels must be a list of channels, each with its name and key.`);
  if (list.length === 0) return;
  for (let slot = 0; slot < CHANNEL_SLOTS; slot++) imported.values.set(`channels[${slot}].role`, ChannelRole.DISABLED);
  const taken = new Set<number>();
  for (const [position, channel] of list.entries()) {
    const index = findEntry(channel, "index");
    const slot = index ? Number(textOf(index)) : position;
    if (!(slot in BLANK.channels) || taken.has(slot))
      throw new FleetError("file", `${index?.place ?? place}: Each channel needs an index of its own, from 0 to 7.`);
    taken.add(slot);
    takeChannel(imported, channel, `channels[${slot}]`, slot === 0 ? ChannelRole.PRIMARY : ChannelRole.SECONDARY);
  }
}

function flatten(tree: Tree): Entry[] {
  return entriesOf(tree).flatMap((entry) => (/^(module)?settings$/.test(entry.name) ? flatten(entry.tree) : [entry]));
}

function takeChannel(imported: Imported, tree: Tree, unit: string, role: ChannelRole): void {
  const { values, warnings } = imported;
  const entries = flatten(tree);
  const [psk, shown] = [`${unit}.psk`, entries.find(({ name }) => name === "pskdisplay")];
  values.set(`${unit}.role`, role);
  values.set(`${unit}.name`, "");
  for (const entry of entries.filter((each) => each.name !== "index" && each !== shown)) {
    const field = fieldsOf(unit).find(({ desc }) => foldName(desc.name) === entry.name.replace(/b64$/, ""));
    const isWithheld = field?.path === psk && entry.tree === "" && shown && !/none|empty|^$/i.test(textOf(shown) ?? "");
    const before = warnings.length;
    if (!field) warnOfUnknown(imported, entry, `${unit}.`);
    else if (!isWithheld) takeValue(imported, field, entry);
    // Without its own name it would be another channel.
    if (field?.desc.name === "name" && warnings.length > before)
      throw new FleetError("file", String(warnings.at(-1)).replace(/ It is dropped\.$/, ""));
  }
  if (values.has(psk) || values.get(`${unit}.role`) === ChannelRole.DISABLED) return;

  const word = /^\W*(default|none)\b/i.exec(textOf(shown) ?? "")?.[1];
  const name = String(values.get(`${unit}.name`));
  if (shown && word) takeValue(imported, fieldOf(psk), { ...shown, tree: word });
  else if (!shown && (name === "" || PUBLIC_NAMES.includes(name))) {
    values.set(psk, KEY_WORDS.default);
    warnings.push(`${entries[0]?.place}: ${unit} has no key. By its name it is the public channel, and gets that key.`);
  }
}
