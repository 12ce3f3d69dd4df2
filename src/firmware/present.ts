import type { DescEnum, MessageShape } from "@bufbuild/protobuf";
import { quote } from "../support/text.ts";
import { encodeBase64, fingerprint, KEY_WORDS } from "./channel-keys.ts";
import type { Field } from "./fields.ts";
import { formatNodeId } from "./node-id.ts";
import { RemoteHardwarePinSchema } from "./protobufs.ts";
import { sameValue, type Value } from "./values.ts";

/** A value as a manifest or a JSON report holds it. */
export type Plain = boolean | number | string | null | Plain[] | { [key: string]: Plain };

/** Stands in output for a secret that is not a key. */
export const HIDDEN = "hidden";
export const DEGREE = 1e7;

/** A value as a manifest would declare it. Secrets are in clear: for output, use {@link maskedValue}. */
export function plainValue(field: Field, value: Value): Plain {
  switch (field.kind) {
    case "enum":
      return enumName(field.names, value as number);
    case "flags":
      return flagNames(field.names, value as number);
    case "ipv4":
      return [0, 8, 16, 24].map((shift) => ((value as number) >>> shift) & 255).join(".");
    case "degrees":
      return (value as number) / DEGREE;
    case "float":
      return shortestFloat(value as number);
    case "bigint":
      return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
    case "key":
      return keyWord(field, value) ?? encodeBase64(value as Uint8Array);
    case "keys":
      return presentKeys(value).map(encodeBase64);
    case "node-ids":
      return (value as number[]).map(formatNodeId);
    case "pins":
      return (value as MessageShape<typeof RemoteHardwarePinSchema>[]).map(({ gpioPin, name, type }) => ({
        gpio_pin: gpioPin,
        name,
        type: enumName(RemoteHardwarePinSchema.field.type.enum, type),
      }));
    default:
      return value as Plain;
  }
}

/** A value that is safe to show: keys as fingerprints, other secrets not at all. */
export function maskedValue(field: Field, value: Value): Plain {
  if (field.kind === "keys") return presentKeys(value).map(fingerprint);
  if (field.kind !== "key") return field.secret ? HIDDEN : plainValue(field, value);
  return (value as Uint8Array).length === 0 ? null : (keyWord(field, value) ?? fingerprint(value as Uint8Array));
}

/** A masked value as one line for people. Free text is quoted, so that it cannot pass for part of the report. */
export function formatPlain(field: Field | undefined, value: Plain): string {
  if (value === null) return "(empty)";
  if (Array.isArray(value)) return `[${value.map((item) => formatPlain(field, item)).join(", ")}]`;
  if (typeof value === "object") return `${value.gpio_pin} ${quote(String(value.name))} ${value.type}`;
  return typeof value === "string" && (!field || (field.kind === "text" && !field.secret))
    ? quote(value)
    : String(value);
}

/** A field's value as one safe line. */
export function formatValue(field: Field, value: Value): string {
  return formatPlain(field, maskedValue(field, value));
}

/** Phone apps leave empty entries in the list of admin keys. */
export function presentKeys(value: Value): Uint8Array[] {
  return (value as Uint8Array[]).filter((key) => key.length > 0);
}

function keyWord(field: Field, value: Value): string | undefined {
  return field.desc.name === "psk"
    ? Object.entries(KEY_WORDS).find(([, key]) => sameValue(key, value))?.[0]
    : undefined;
}

function enumName(names: DescEnum | undefined, value: number): string | number {
  return names?.value[value]?.name ?? value;
}

function flagNames(names: DescEnum | undefined, value: number): string[] | number {
  const bits = names?.values.filter(({ number }) => (value & number) !== 0) ?? [];
  return bits.reduce((sum, { number }) => sum + number, 0) === value ? bits.map(({ name }) => name) : value;
}

function shortestFloat(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}
