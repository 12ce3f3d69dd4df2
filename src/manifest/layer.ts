import { decodeBase64 } from "../firmware/channel-keys.ts";
import { fieldOf, findField } from "../firmware/fields.ts";
import { KEY_BYTES } from "../firmware/identity.ts";
import { ADMIN_KEYS, PRIVATE_KEY } from "../firmware/paths.ts";
import { didYouMean, quote } from "../support/text.ts";
import { slotValues } from "./channels.ts";
import { attempt, declare } from "./declare.ts";
import { isVersionRange } from "./firmware-range.ts";
import type { ChannelSpec, Declared } from "./fleet.ts";
import { parseNodeNumber } from "./parse-value.ts";
import type { Origin, Problems } from "./problems.ts";
import { isTreeMap, itemsOf, originOf, type Tree, type TreeMap } from "./tree.ts";

/** What one profile or node says by itself. */
export interface Layer {
  profiles: { name: string; origin: Origin }[];
  tags: string[];
  /** In order. `null` stops managing a path and everything below it. */
  entries: [path: string, declared: Declared | null][];
}

/** The names that a layer may use. */
export interface Scope {
  channels: ReadonlyMap<string, ChannelSpec>;
  /** Each node's number, if it declares an id. */
  nodeNumbers: ReadonlyMap<string, number | undefined>;
  problems: Problems;
}

// The location comes before the config, so that a layer's own `fixed_position: false` is seen to contradict it.
const KEYS = [
  "channels",
  "location",
  "owner",
  "config",
  "module_config",
  "private_key",
  "admins",
  "favorites",
  "ignored",
  "canned_messages",
  "ringtone",
  "firmware",
];
const PATHS: Record<string, string> = { private_key: PRIVATE_KEY, admins: ADMIN_KEYS };

export function readLayer(tree: TreeMap, scope: Scope): Layer {
  const entries: Layer["entries"] = [];
  for (const key of KEYS) {
    const [written, path] = [tree[key], PATHS[key] ?? key];
    if (written === undefined) continue;
    const origin = originOf(tree, key);
    if (entries.some(([other]) => other === path))
      scope.problems.error(origin, `${key} and ${path} are one setting. Keep one of them.`);
    entries.push(
      ...(written === null ? [[path, null] as [string, null]] : readEntries(key, path, written, origin, scope)),
    );
  }
  return {
    profiles: itemsOf(tree.profiles).map(({ item, origin }) => ({ name: String(item), origin })),
    tags: itemsOf(tree.tags).map(({ item }) => String(item)),
    entries,
  };
}

function readEntries(key: string, path: string, tree: Tree, origin: Origin, scope: Scope): Layer["entries"] {
  const { problems } = scope;
  switch (key) {
    case "channels":
      return [["channels", null], ...slotValues(tree as Tree[], origin, scope.channels, problems)];
    case "admins":
      return [
        [
          path,
          { origin, admins: itemsOf(tree).flatMap(({ item, origin }) => readAdmin(String(item), origin, scope) ?? []) },
        ],
      ];
    case "favorites":
    case "ignored":
      return [
        [
          path,
          {
            origin,
            value: itemsOf(tree).flatMap(({ item, origin }) => readPeer(key, String(item), origin, scope) ?? []),
          },
        ],
      ];
    case "firmware":
      if (isVersionRange(String(tree))) return [[path, { origin, value: String(tree) }]];
      problems.error(origin, 'firmware must be a version or a range, such as 2.7.26, 2.7.x or ">=2.6.11".');
      return [];
    case "canned_messages":
      return readFields(path, [tree].flat().join("|"), origin, problems);
    default:
      return readFields(path, tree, origin, problems, key === "private_key" ? key : undefined);
  }
}

function readFields(path: string, tree: Tree, origin: Origin, problems: Problems, label?: string): Layer["entries"] {
  if (tree === null) return [[path, null]];
  if (!findField(path) && isTreeMap(tree)) {
    return Object.entries(tree).flatMap(([key, child = null]) =>
      readFields(`${path}.${key}`, child, originOf(tree, key), problems),
    );
  }
  const field = fieldOf(path);
  const declared = declare(field, tree, origin, problems, label);
  if (field.desc.deprecated && declared?.value)
    problems.warn(origin, `${path} is deprecated, and the firmware may pass it over.`);
  return declared ? [[path, declared]] : [];
}

function readAdmin(text: string, origin: Origin, { nodeNumbers, problems }: Scope): string | Uint8Array | undefined {
  if (nodeNumbers.has(text)) return text;
  const key = decodeBase64(text);
  if (key?.length === KEY_BYTES) return key;
  const name = quote(text.slice(0, 20));
  problems.error(
    origin,
    `${name} is neither a node nor a public key of ${KEY_BYTES} bytes in base64.${didYouMean(text, nodeNumbers.keys())}`,
  );
  return undefined;
}

function readPeer(key: string, text: string, origin: Origin, { nodeNumbers, problems }: Scope): number | undefined {
  if (nodeNumbers.get(text) !== undefined) return nodeNumbers.get(text);
  if (nodeNumbers.has(text)) problems.error(origin, `The node ${quote(text)} needs an id to be named in ${key}.`);
  else if (/^[!\d]/.test(text)) return attempt(problems, origin, () => parseNodeNumber(`An entry of ${key}`, text));
  else problems.error(origin, `There is no node ${quote(text)}.${didYouMean(text, nodeNumbers.keys())}`);
  return undefined;
}
