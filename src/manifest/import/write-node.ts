import { encodeBase64 } from "../../firmware/channel-keys.ts";
import { FIELDS, type Field } from "../../firmware/fields.ts";
import { formatNodeId } from "../../firmware/node-id.ts";
import { ADMIN_KEYS, FIXED_POSITION, PRIVATE_KEY } from "../../firmware/paths.ts";
import { type Plain, plainValue, presentKeys } from "../../firmware/present.ts";
import { sameValue, type Value } from "../../firmware/values.ts";
import { formatDuration } from "../../support/duration.ts";
import type { Edit, Yaml } from "../edit.ts";
import type { Fleet } from "../fleet.ts";
import { defineChannels } from "./define-channels.ts";
import { slugOf } from "./names.ts";
import type { Overlay } from "./overlay.ts";
import type { SecretKeeper } from "./secret-keeper.ts";
import { isChannelPath } from "./tidy.ts";

const SHORT_KEYS: Record<string, string> = { [PRIVATE_KEY]: "private_key", [ADMIN_KEYS]: "admins" };
const YEAR = 365 * 86_400;

/** An overlay as edits of the node's entry, with the channels that it needs. */
export async function overlayEdits(
  overlay: Overlay,
  name: string,
  fleet: Fleet,
  keeper: SecretKeeper,
): Promise<Edit[]> {
  const { own, base } = overlay;
  const entries: [string, Yaml | undefined][] = [];
  const channels = own.has("channels[0].role") ? await defineChannels(overlay, fleet, keeper) : undefined;
  if (channels) entries.push(["channels", channels.list]);
  for (const group of ["channels", "location"]) if (own.get(group) === null) entries.push([group, null]);
  for (const field of FIELDS.filter(({ path }) => own.has(path) && !isChannelPath(path))) {
    const { path } = field;
    const value = own.get(path) as Value | null;
    const isImplied = (path === FIXED_POSITION && own.has("location.lat")) || (path === "location.alt" && value === 0);
    if (isImplied && !base.has(path)) continue;
    // These have two spellings, and a node may use only one.
    if (path in SHORT_KEYS) entries.push([path, undefined]);
    entries.push([SHORT_KEYS[path] ?? path, value === null ? null : await write(field, value, name, fleet, keeper)]);
  }
  const edits = entries
    .filter(([, value]) => value !== undefined || fleet.nodes.has(name))
    .map(([path, value]) => ({ path: ["nodes", name, ...path.split(".")], value }));
  return [...(channels?.edits ?? []), ...edits];
}

async function write(field: Field, value: Value, name: string, fleet: Fleet, keeper: SecretKeeper): Promise<Yaml> {
  const nodes = [...fleet.nodes.values()].filter((node) => node.name !== name);
  if (field.secret) {
    const what =
      field.path === PRIVATE_KEY ? "key" : field.desc.name === "password" ? "mqtt-password" : field.desc.name;
    return keeper.refer(field, value, `${slugOf(name, "node")}-${what.replace("_", "-")}`);
  }
  if (field.path === ADMIN_KEYS)
    return presentKeys(value).map(
      (key) => nodes.find(({ publicKey }) => sameValue(publicKey, key))?.name ?? encodeBase64(key),
    );
  if (field.path === "favorites" || field.path === "ignored")
    return (value as number[]).map(
      (peer) => nodes.find(({ nodeNumber }) => nodeNumber === peer)?.name ?? formatNodeId(peer),
    );
  return readableValue(field, value);
}

function readableValue(field: Field, value: Value): Plain {
  if (field.path === "canned_messages") return String(value).split("|");
  const isRound = field.kind === "duration" && Number(value) > 0 && Number(value) <= YEAR && Number(value) % 60 === 0;
  return isRound ? formatDuration(Number(value)) : plainValue(field, value);
}
