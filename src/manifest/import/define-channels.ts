import { isPublicKnowledge } from "../../firmware/channel-keys.ts";
import { fieldOf, fieldsOf } from "../../firmware/fields.ts";
import { plainValue } from "../../firmware/present.ts";
import { CHANNEL_SLOTS } from "../../firmware/settings.ts";
import { sameValue, type Value } from "../../firmware/values.ts";
import { quote } from "../../support/text.ts";
import type { Edit, Yaml } from "../edit.ts";
import type { ChannelSpec, Fleet } from "../fleet.ts";
import { warnAbout } from "./imported.ts";
import { numbered, slugOf } from "./names.ts";
import type { Overlay } from "./overlay.ts";
import type { SecretKeeper } from "./secret-keeper.ts";

/** A channel's values, by the last part of their paths. */
type Options = ReadonlyMap<string, Value>;

const PSK = fieldOf("channels[0].psk");

/** The node's list of channels, and the definitions of those that the fleet does not have yet. */
export async function defineChannels(
  { own, imported }: Overlay,
  fleet: Fleet,
  keeper: SecretKeeper,
): Promise<{ list: (string | null)[]; edits: Edit[] }> {
  const [list, edits] = [[] as (string | null)[], [] as Edit[]];
  for (let slot = 0; slot < CHANNEL_SLOTS; slot++) {
    const fields = fieldsOf(`channels[${slot}]`).filter(({ path }) => own.has(path));
    const options = new Map(fields.map(({ path, desc }) => [desc.name, own.get(path) as Value]));
    if (!options.get("role")) {
      list.push(null);
      continue;
    }
    // A radio's value that had to be dropped is there all the same, so a definition may not declare another.
    for (const { path, desc, read } of fieldsOf(`channels[${slot}]`))
      if (imported.live && !own.has(path)) options.set(desc.name, read(imported.live.settings));
    options.delete("role");
    const name = String(options.get("name"));
    const namesakes = [...fleet.channels].filter(
      ([key, { values }]) => values.get("name")?.value === name && !list.includes(key),
    );
    const fits = await Promise.all(namesakes.map(([, channel]) => isSameChannel(channel, options, slot, keeper)));
    const key =
      namesakes[fits.indexOf(true)]?.[0] ??
      (numbered(keyFor(name, options)).find((each) => !fleet.channels.has(each) && !list.includes(each)) as string);
    list.push(key);
    if (fleet.channels.has(key)) continue;

    const warn = (message: string): void => warnAbout(imported, `channels[${slot}].name`, message);
    if (namesakes[0] && name !== "")
      warn(
        `The channel ${quote(name)} differs from the fleet's ${quote(namesakes[0][0])}, so it is added as ${quote(key)}.`,
      );
    const secret = `${slugOf(key, "channel")}-psk`;
    const psk = options.get("psk") as Uint8Array | undefined;
    const access = psk
      ? await describeKey(name, psk, secret, fleet, keeper)
      : { psk: { secret: keeper.freeName(secret) } };
    if (!psk)
      warn(`The key of ${quote(key)} is not in the file. Give it with fleet secret set ${keeper.freeName(secret)}.`);
    // No sharing is worth saying, as a radio comes with some.
    const rest = fields.filter(
      ({ desc }) =>
        !/^(role|name|psk)$/.test(desc.name) && (options.get(desc.name) || desc.name === "position_precision"),
    );
    const settings = Object.fromEntries(
      rest.map((field) => [field.desc.name, plainValue(field, own.get(field.path) as Value)]),
    );
    edits.push({ path: ["channels", key], value: { name: key === name ? undefined : name, ...access, ...settings } });
  }
  return { list: list.slice(0, list.findLastIndex(Boolean) + 1), edits };
}

function keyFor(name: string, options: Options): string {
  if (/^[\p{L}\p{N}][\p{L}\p{N} ._-]*$/u.test(name)) return name;
  const psk = options.get("psk") as Uint8Array | undefined;
  return name !== "" ? slugOf(name, "channel") : psk?.length === 1 ? "Public" : "Unnamed";
}

/** What a definition leaves undeclared may be anything, as may a key that the source withholds. */
async function isSameChannel(
  { values }: ChannelSpec,
  options: Options,
  slot: number,
  keeper: SecretKeeper,
): Promise<boolean> {
  for (const [option, declared] of values) {
    if (options.has(option) && !sameValue(options.get(option), await keeper.valueOf(`channels[0].${option}`, declared)))
      return false;
  }
  // Validate takes a public primary to share positions unless told otherwise, and holds it to slower broadcasts.
  const psk = options.get("psk") as Uint8Array | undefined;
  return !(
    slot === 0 &&
    psk &&
    isPublicKnowledge(psk) &&
    options.get("position_precision") === 0 &&
    !values.has("position_precision")
  );
}

/** A key that one of the fleet's passphrases gives is written as that. */
async function describeKey(
  name: string,
  psk: Uint8Array,
  secret: string,
  fleet: Fleet,
  keeper: SecretKeeper,
): Promise<Record<string, Yaml>> {
  for (const { values } of isPublicKnowledge(psk) ? [] : fleet.channels.values()) {
    const declared = values.get("psk");
    // A file's path is relative to the manifest that names it.
    if (declared?.passphraseFor === undefined || !declared.secret || declared.secret.source === "file") continue;
    if (sameValue(await keeper.valueOf(PSK.path, { ...declared, passphraseFor: name }), psk))
      return { passphrase: { [declared.secret.source]: declared.secret.name } };
  }
  return { psk: await keeper.refer(PSK, psk, secret) };
}
