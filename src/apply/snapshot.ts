import { decodeBase64, encodeBase64 } from "../firmware/channel-keys.ts";
import { FIELDS, findField } from "../firmware/fields.ts";
import type { Live } from "../firmware/live.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { FIXED_POSITION, PRIVATE_KEY, PUBLIC_KEY } from "../firmware/paths.ts";
import type { Desired, Value } from "../firmware/values.ts";
import { formatVersion } from "../firmware/version.ts";
import { FleetError } from "../support/errors.ts";
import { quote } from "../support/text.ts";
import { parseStateFile } from "./journal.ts";
import { fileNameOf, type State } from "./state.ts";

const SNAPSHOT_VERSION = 1;
/** For each node. */
export const SNAPSHOTS_KEPT = 20;

/** A radio's values before an apply. It holds the radio's secrets. */
export interface Snapshot {
  name: string;
  id: string;
  values: Desired;
}

interface StoredSnapshot {
  id: string;
  values: Record<string, unknown>;
}

const folderOf = (node: string): string => `snapshots/${fileNameOf(node)}`;

/** A node's snapshots by name, oldest first. */
export function listSnapshots(state: State, node: string): string[] {
  return state.list(folderOf(node)).map((file) => file.replace(/\.json$/, ""));
}

/** Saves what was read of a radio, and gives the snapshot's name. */
export async function saveSnapshot(state: State, node: string, live: Live, now: number): Promise<string> {
  const earlier = listSnapshots(state, node);
  // Numbered, because a Raspberry Pi with no network may start each day at the same hour.
  const name = String(Number(earlier.at(-1) ?? 0) + 1).padStart(6, "0");
  const values = new Map(
    FIELDS.flatMap(({ path, read }) => (live.unread.has(path) ? [] : [[path, read(live.settings)]])),
  );
  const { nodeNumber, version } = live.build;
  const heading = {
    version: SNAPSHOT_VERSION,
    node,
    id: formatNodeId(nodeNumber),
    firmware: formatVersion(version),
    takenAt: new Date(now).toISOString(),
  };
  const text = JSON.stringify({ ...heading, values: encodeValues(values) }, null, 1);
  await state.save(`${folderOf(node)}/${name}.json`, `${text}\n`);
  for (const old of earlier.slice(0, 1 - SNAPSHOTS_KEPT)) state.remove(`${folderOf(node)}/${old}.json`);
  return name;
}

/** The named snapshot of a node, or its latest. */
export function readSnapshot(state: State, node: string, wanted?: string): Snapshot {
  const names = listSnapshots(state, node);
  const name = wanted === undefined ? names.at(-1) : names.find((each) => Number(each) === Number(wanted));
  if (name === undefined) {
    const advice =
      names.length > 0 ? `It has ${names.map(Number).join(", ")}.` : "One is taken before each apply that writes.";
    throw new FleetError(
      "usage",
      `${node} has no snapshot${wanted === undefined ? "" : ` ${quote(wanted)}`}. ${advice}`,
    );
  }
  const [first, ...later] = names.slice(names.indexOf(name)).map((each) => {
    const file = `${folderOf(node)}/${each}.json`;
    return parseStateFile<StoredSnapshot>(state.read(file) ?? "", file, SNAPSHOT_VERSION);
  }) as [StoredSnapshot, ...StoredSnapshot[]];
  // An apply reads only what it may change. What this one left out, a later one read before it changed it.
  const layers = [first, ...later.filter(({ id }) => id === first.id)].reverse();
  return { name, id: first.id, values: decodeValues(Object.assign({}, ...layers.map(({ values }) => values))) };
}

/** What to declare in order to go back to a snapshot. An identity that the radio has gained since is kept. */
export function valuesToRestore({ values }: Snapshot): Desired {
  const isRestorable = (path: string, value: Value): boolean => {
    if (path === PRIVATE_KEY) return (value as Uint8Array).length > 0;
    if (path.startsWith("location.")) return values.get(FIXED_POSITION) === true;
    return path !== PUBLIC_KEY && !(value === "" && (path === "ringtone" || path === "canned_messages"));
  };
  return new Map([...values].filter(([path, value]) => isRestorable(path, value)));
}

/** Values as JSON, exactly and with their secrets. */
export function encodeValues(values: Desired): Record<string, unknown> {
  return Object.fromEntries([...values].map(([path, value]) => [path, encode(value)]));
}

export function decodeValues(stored: Record<string, unknown>): Desired {
  return new Map(Object.entries(stored).flatMap(([path, value]) => (findField(path) ? [[path, decode(value)]] : [])));
}

function encode(value: Value): unknown {
  if (value instanceof Uint8Array) return { base64: encodeBase64(value) };
  return typeof value === "bigint" ? { bigint: String(value) } : Array.isArray(value) ? value.map(encode) : value;
}

function decode(stored: unknown): Value {
  if (Array.isArray(stored)) return stored.map(decode);
  const { base64, bigint } = Object(stored) as { base64?: string; bigint?: string };
  return base64 !== undefined
    ? (decodeBase64(base64) ?? new Uint8Array())
    : bigint !== undefined
      ? BigInt(bigint)
      : (stored as Value);
}
