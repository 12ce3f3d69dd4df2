import { fieldOf } from "../firmware/fields.ts";
import { tryOnLenientRadio } from "../firmware/keepable.ts";
import { PRIVATE_KEY } from "../firmware/paths.ts";
import { GENERATED_KEY } from "../firmware/rehearse.ts";
import type { Settings } from "../firmware/settings.ts";
import { type Tuning, tuningOf } from "../firmware/tuning.ts";
import type { Value } from "../firmware/values.ts";
import { newestInRange } from "./firmware-range.ts";
import type { Declared, NodeSpec } from "./fleet.ts";

/** What can be known of a node with no radio and no secret. */
export interface Foresight {
  /** By the path of the declared value. */
  faults: ReadonlyMap<string, string>;
  /** With stand-ins for the secrets, and for what is not declared. */
  settings: Settings;
  /** Only where the region is declared. An undeclared preset, slot or primary channel counts as the factory's. */
  tuning?: Tuning;
}

/** Values that differ from node to node and bear on no other, so that nodes of one profile share a rehearsal. */
const PERSONAL = new RegExp(`^(owner\\.(long|short)_name|location\\..*|favorites|ignored|ringtone|${PRIVATE_KEY})$`);
const STAND_INS: Record<string, Value> = { key: GENERATED_KEY, text: "a stand-in", integer: 123456 };

function standIn(path: string, { value, admins }: Declared): Value {
  return value ?? admins?.map(() => GENERATED_KEY) ?? STAND_INS[fieldOf(path).kind] ?? 0;
}

/** Rehearses a node's values. `known` spares repeating that for nodes that are alike. */
export function foresee(node: Pick<NodeSpec, "values" | "firmware">, known = new Map<string, Foresight>()): Foresight {
  const entries = [...node.values].flatMap(([path, declared]): [string, Value][] =>
    PERSONAL.test(path) ? [] : [[path, standIn(path, declared)]],
  );
  const signature = JSON.stringify([node.firmware, entries.map(([path, value]) => [path, signatureOf(value)])]);
  let foresight = known.get(signature);
  if (!foresight) {
    const version = newestInRange(node.firmware);
    const { faults, settings } = tryOnLenientRadio(new Map(entries), version);
    const hasRegion = Boolean(node.values.get("config.lora.region")?.value);
    foresight = { faults, settings, tuning: hasRegion ? tuningOf(settings, version) : undefined };
    known.set(signature, foresight);
  }
  return foresight;
}

function signatureOf(value: Value): unknown {
  if (value instanceof Uint8Array) return Buffer.from(value).toString("base64");
  return Array.isArray(value) ? value.map(signatureOf) : typeof value === "bigint" ? String(value) : value;
}
