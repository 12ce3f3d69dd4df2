import { isPublicKnowledge } from "../../firmware/channel-keys.ts";
import { factorySettings } from "../../firmware/factory.ts";
import { fieldOf, slotOf } from "../../firmware/fields.ts";
import { derivePublicKey } from "../../firmware/identity.ts";
import type { Live } from "../../firmware/live.ts";
import { ADMIN_KEYS, FIXED_POSITION, PRIVATE_KEY, PUBLIC_KEY } from "../../firmware/paths.ts";
import type { Settings } from "../../firmware/settings.ts";
import { sameValue, type Value } from "../../firmware/values.ts";
import { NEWEST_VERSION, type Version } from "../../firmware/version.ts";
import { newestInRange } from "../firmware-range.ts";
import type { Fleet, NodeSpec } from "../fleet.ts";
import { importLive } from "../import/imported.ts";
import { onNewRadio } from "../import/new-radio.ts";
import { resolveSecrets } from "../resolve.ts";
import type { SecretReader } from "../secrets.ts";

/** A node on its way out, in any format. */
export interface Exported {
  name: string;
  nodeNumber?: number;
  /** Only of a radio that was read. */
  version?: Version;
  /** What is declared, or was read, and may be written. */
  values: Map<string, Value>;
  /** For formats that hold whole sections. What is not declared is as on a new radio. It may hold withheld secrets. */
  settings: Settings;
  /** The secrets that were not asked for. */
  withheld: Set<string>;
  /** The paths whose values cannot be known. */
  unknown: Set<string>;
  /** What the user should know of the result. Formats add to it. */
  notes: string[];
}

export const FACTORY = factorySettings({ version: NEWEST_VERSION, nodeNumber: 0 });

function isSecret(path: string, value: Value): boolean {
  const field = fieldOf(path);
  if (!field.secret || !value || sameValue(value, field.read(FACTORY))) return false;
  return !(value instanceof Uint8Array && isPublicKnowledge(value));
}

function withhold(exported: Exported): void {
  for (const [path, value] of exported.values) {
    if (!isSecret(path, value)) continue;
    exported.values.delete(path);
    exported.withheld.add(path);
  }
}

/** What the manifests declare for a node. Without `readSecret`, no secret is read or given. */
export async function exportDesired(node: NodeSpec, fleet: Fleet, readSecret?: SecretReader): Promise<Exported> {
  const { name, nodeNumber } = node;
  const referred = [...node.values].flatMap(([path, { secret }]) => (secret ? [path] : []));
  const values = new Map(
    readSecret
      ? (await resolveSecrets([node], readSecret)).get(name)
      : [...node.values].flatMap(([path, { value }]) => (value === undefined ? [] : [[path, value] as const])),
  );
  const [unknown, notes] = [new Set<string>(), [] as string[]];
  const admins = node.values.get(ADMIN_KEYS)?.admins;
  const keys = admins?.map((admin) => (typeof admin === "string" ? fleet.nodes.get(admin)?.publicKey : admin));
  if (keys?.includes(undefined)) {
    unknown.add(ADMIN_KEYS);
    notes.push(
      `The admins are left out, as ${admins?.[keys.indexOf(undefined)]} declares no public_key. Add it, or use --live.`,
    );
  } else if (keys) values.set(ADMIN_KEYS, keys as Uint8Array[]);

  const settings = onNewRadio(values, {
    version: newestInRange(node.firmware),
    nodeNumber: nodeNumber ?? 0,
    colorScreen: true,
  });
  const privateKey = values.get(PRIVATE_KEY) as Uint8Array | undefined;
  const publicKey = privateKey ? derivePublicKey(privateKey) : node.publicKey;
  if (publicKey) values.set(PUBLIC_KEY, publicKey);
  const exported = {
    name,
    nodeNumber,
    values,
    settings,
    withheld: new Set(readSecret ? [] : referred),
    unknown,
    notes,
  };
  if (!readSecret) withhold(exported);
  return exported;
}

/** What a radio holds. */
export function exportLive(name: string, live: Live, includesSecrets: boolean): Exported {
  const { values, nodeNumber, version } = importLive(live, name);
  for (const path of values.keys()) {
    const [{ unit, desc }, slot] = [fieldOf(path), slotOf(path)];
    const isUnused = slot !== undefined && desc.name !== "role" && !live.settings.channels[slot]?.role;
    const isKeyless = (path === PRIVATE_KEY || path === PUBLIC_KEY) && (values.get(path) as Uint8Array).length === 0;
    if (desc.deprecated || isUnused || isKeyless || (unit === "location" && !values.get(FIXED_POSITION)))
      values.delete(path);
  }
  const unknown = new Set(live.unread);
  const notes =
    unknown.has("location.lat") && values.get(FIXED_POSITION) ? ["The location cannot be read on this link."] : [];
  const exported = {
    name,
    nodeNumber,
    version,
    values,
    settings: live.settings,
    withheld: new Set<string>(),
    unknown,
    notes,
  };
  if (!includesSecrets) withhold(exported);
  return exported;
}
