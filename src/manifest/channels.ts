import { deriveChannelKey } from "../firmware/channel-keys.ts";
import { fieldOf } from "../firmware/fields.ts";
import { ChannelRole } from "../firmware/protobufs.ts";
import { CHANNEL_SLOTS } from "../firmware/settings.ts";
import { didYouMean, quote } from "../support/text.ts";
import { declare, secretRefOf, warnOfLiteral } from "./declare.ts";
import type { ChannelSpec, Declared } from "./fleet.ts";
import type { Origin, Problems } from "./problems.ts";
import { itemsOf, originOf, type Tree, type TreeMap, wasWritten } from "./tree.ts";

const MIN_PASSPHRASE = 16;
const MIN_DISTINCT_CHARACTERS = 6;

/** Why a passphrase is weak, if it is. One recorded packet lets anybody try billions of guesses a second. */
export function weaknessOf(passphrase: string): string | undefined {
  const characters = [...passphrase];
  if (characters.length >= MIN_PASSPHRASE && new Set(characters).size >= MIN_DISTINCT_CHARACTERS) return undefined;
  return `The passphrase is weak: one recorded packet is enough to guess it. Use at least ${MIN_PASSPHRASE} varied characters, or fleet secret generate.`;
}

/** One entry of `channels`. */
export function readChannel(key: string, tree: TreeMap, origin: Origin, problems: Problems): ChannelSpec {
  const values = new Map<string, Declared>();
  const add = (name: string, written: Tree, at: Origin, label = name): void => {
    const declared = declare(fieldOf(`channels[0].${name}`), written, at, problems, label);
    if (declared) values.set(name, declared);
  };
  if (!wasWritten(tree, "name")) add("name", key, origin, `The channel's name ${quote(key)}`);
  for (const [name, written = null] of Object.entries(tree)) {
    if (name !== "passphrase") add(name, written, originOf(tree, name));
  }
  if (wasWritten(tree, "psk") === wasWritten(tree, "passphrase")) {
    const fault = wasWritten(tree, "psk") ? "has both psk and passphrase. Keep one" : "needs a psk or a passphrase";
    problems.error(origin, `The channel ${quote(key)} ${fault}.`);
  } else if (tree.passphrase !== undefined) {
    const psk = readPassphrase(
      tree.passphrase,
      String(values.get("name")?.value),
      originOf(tree, "passphrase"),
      problems,
    );
    if (psk) values.set("psk", psk);
  }
  return { origin, values };
}

function readPassphrase(tree: Tree, name: string, origin: Origin, problems: Problems): Declared | undefined {
  const secret = secretRefOf(tree, origin);
  if (secret?.source !== "literal") return secret && { origin, secret, passphraseFor: name };
  const weakness = weaknessOf(secret.name);
  if (secret.name === "") problems.error(origin, "passphrase cannot be empty. For no encryption, write psk: none.");
  else if (weakness) problems.warn(origin, weakness);
  warnOfLiteral("passphrase", origin, problems);
  return { origin, value: deriveChannelKey(name, secret.name) };
}

/** A layer's list of channels as the values of all eight slots. */
export function slotValues(
  list: Tree[],
  listOrigin: Origin,
  channels: ReadonlyMap<string, ChannelSpec>,
  problems: Problems,
): [string, Declared][] {
  const items = itemsOf(list);
  const names = new Set<unknown>();
  return Array.from({ length: CHANNEL_SLOTS }, (_, slot): [string, Declared][] => {
    const { item = null, origin = listOrigin } = items[slot] ?? {};
    const channel = item === null ? undefined : channels.get(String(item));
    const name = channel?.values.get("name")?.value;
    if (item === null && slot === 0 && items.length > 0)
      problems.error(origin, "The first channel is the primary, and cannot be null.");
    if (item !== null && !channel) {
      problems.error(
        origin,
        `There is no channel ${quote(String(item))}.${didYouMean(String(item), channels.keys()) || " Declare it under channels."}`,
      );
    } else if (name !== undefined && names.has(item))
      problems.error(origin, `${quote(String(item))} is in this list twice.`);
    names.add(item);

    const role = !channel ? ChannelRole.DISABLED : slot === 0 ? ChannelRole.PRIMARY : ChannelRole.SECONDARY;
    const values: [string, Declared][] = [["role", { origin, value: role }], ...(channel?.values ?? [])];
    return values.map(([option, declared]) => [`channels[${slot}].${option}`, declared]);
  }).flat();
}
