import { create, type DescEnum } from "@bufbuild/protobuf";
import { decodeBase64, KEY_WORDS } from "../firmware/channel-keys.ts";
import type { Field } from "../firmware/fields.ts";
import { KEY_BYTES } from "../firmware/identity.ts";
import { capacityOf } from "../firmware/limits.ts";
import { BROADCAST, parseNodeId } from "../firmware/node-id.ts";
import { DEGREE, type Plain } from "../firmware/present.ts";
import { RemoteHardwarePinSchema } from "../firmware/protobufs.ts";
import { usableBytes, usableRange } from "../firmware/usable.ts";
import type { Value } from "../firmware/values.ts";
import { parseDuration } from "../support/duration.ts";
import { FleetError } from "../support/errors.ts";
import { didYouMean, foldName, quote } from "../support/text.ts";
import { tooLong } from "./explain.ts";
import { parseBoolean, parseNumber } from "./scalars.ts";

const CHANNEL_KEY_BYTES = [1, 16, 32];

function refuse(message: string): never {
  throw new FleetError("manifest", message);
}

/**
 * A field's value from the way people write it: the inverse of `plainValue`. Any kind may be given as text, a list with
 * commas. Throws a `manifest` error, which never repeats a secret.
 */
export function parseValue(field: Field, plain: Plain, label: string = field.path): Value {
  const text = field.kind === "pins" && Array.isArray(plain) ? "" : String(plain);
  const shown = field.secret ? "" : `, not ${quote(text.slice(0, 60))}`;
  const list = (): Plain[] => {
    const items = Array.isArray(plain) ? plain : text.split(/[\s,[\]]+/).filter(Boolean);
    const most = field.unit === field.path ? undefined : capacityOf(field.desc).items;
    return most && items.length > most
      ? refuse(`${label} has ${items.length} entries, and the limit is ${most}.`)
      : items;
  };
  switch (field.kind) {
    case "boolean":
      return parseBoolean(text) ?? refuse(`${label} must be true or false${shown}.`);
    case "text":
      return checkText(label, text, usableBytes(field));
    case "enum":
      return enumValue(label, field.names, text);
    case "flags":
      if (!Array.isArray(plain) && parseNumber(text) !== undefined) return numberOf(field, label, text, shown);
      return list().reduce<number>((bits, name) => bits | enumValue(label, field.names, String(name)), 0);
    case "ipv4":
      return parseIpv4(text) ?? refuse(`${label} must be an address such as 192.168.1.20${shown}.`);
    case "key":
      return field.desc.name === "psk" ? parseChannelKey(label, text) : parseKey(label, text);
    case "keys":
      return list().map((key) => parseKey(label, String(key)));
    case "node-ids":
      return list().map((id) => parseNodeNumber(label, String(id)));
    case "pins":
      return list().map((pin) => parsePin(label, pin));
    case "bigint":
      return BigInt(numberOf(field, label, text, shown));
    case "degrees":
      return Math.round(numberOf(field, label, text, shown) * DEGREE) || 0;
    case "float":
      return Math.fround(numberOf(field, label, text, shown));
    default:
      return numberOf(field, label, text, shown);
  }
}

/** An X25519 key in base64. */
export function parseKey(label: string, text: string): Uint8Array {
  const key = decodeBase64(text);
  return key?.length === KEY_BYTES
    ? key
    : refuse(`${label} must be ${KEY_BYTES} bytes in base64: 44 characters that end in =.`);
}

/** A node id, or the decimal node number that other tools print. */
export function parseNodeNumber(label: string, text: string): number {
  const number = parseNodeId(text) ?? (/^\d{1,10}$/.test(text) ? Number(text) : 0);
  if (number > 0 && number < BROADCAST) return number;
  return refuse(
    `${label} must be a node id of ! and 8 hex digits, such as "!a1b2c3d4", not ${quote(text.slice(0, 60))}.`,
  );
}

function parseChannelKey(label: string, text: string): Uint8Array {
  const word = Object.entries(KEY_WORDS).find(([name]) => name === text.trim().toLowerCase());
  if (word) return word[1];
  const key = decodeBase64(text);
  if (key && CHANNEL_KEY_BYTES.includes(key.length)) return key;
  return refuse(`${label} must be 16 or 32 bytes in base64, or default or none. For words, use passphrase.`);
}

function numberOf(field: Field, label: string, text: string, shown: string): number {
  const number = parseNumber(text) ?? (field.kind === "duration" ? parseDuration(text) : undefined);
  const isWhole = field.kind !== "float" && field.kind !== "degrees";
  if (number === undefined || (isWhole && !Number.isInteger(number))) {
    const noun =
      field.kind === "duration"
        ? "whole seconds, or a time such as 15m or 1h30m"
        : `a ${isWhole ? "whole " : ""}number`;
    refuse(`${label} must be ${noun}${shown}.`);
  }
  const [least, most] = usableRange(field);
  return number >= least && number <= most ? number : refuse(`${label} must be from ${least} to ${most}${shown}.`);
}

function enumValue(label: string, names: DescEnum | undefined, text: string): number {
  const choices = names?.values.map(({ name }) => name) ?? [];
  const found = names?.values.find(({ name }) => foldName(name) === foldName(text));
  return (
    found?.number ??
    refuse(`${label} must be one of ${choices.join(", ")}, not ${quote(text)}.${didYouMean(text, choices)}`)
  );
}

function checkText(label: string, text: string, limit = Number.POSITIVE_INFINITY): string {
  if (text.includes("\0") || !text.isWellFormed()) refuse(`${label} holds a character that a radio cannot store.`);
  return Buffer.byteLength(text) <= limit ? text : refuse(tooLong(label, text, limit));
}

/** The firmware keeps an address with its first number in the lowest byte. */
function parseIpv4(text: string): number | undefined {
  const parts = /^\d{1,3}(\.\d{1,3}){3}$/.test(text) ? text.split(".").map(Number) : [];
  return parts.length > 0 && parts.every((part) => part < 256) ? Buffer.from(parts).readUInt32LE() : undefined;
}

function parsePin(label: string, pin: Plain): Value {
  if (typeof pin !== "object" || pin === null || Array.isArray(pin))
    refuse(`${label} is a list of gpio_pin, name and type.`);
  const { name, type } = RemoteHardwarePinSchema.field;
  return create(RemoteHardwarePinSchema, {
    gpioPin: Number(pin.gpio_pin ?? 0),
    name: checkText(`${label}.name`, String(pin.name ?? ""), capacityOf(name).bytes),
    type: enumValue(`${label}.type`, type.enum, String(pin.type ?? "UNKNOWN")),
  });
}
