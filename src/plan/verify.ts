import { FIELDS, type Field } from "../firmware/fields.ts";
import { KEY_BYTES } from "../firmware/identity.ts";
import { isInSync, isSame } from "../firmware/in-sync.ts";
import type { Live } from "../firmware/live.ts";
import { maskedValue, type Plain } from "../firmware/present.ts";
import type { Value } from "../firmware/values.ts";
import { isGeneratedKey } from "./changes.ts";
import type { Round } from "./plan.ts";

/** A value that read back wrong, masked for output. */
export interface Mismatch {
  path: string;
  expected: Plain;
  actual: Plain;
}

/** These move by themselves: a GPS fix, a node heard. */
const VOLATILE = ["location", "favorites", "ignored"];

/**
 * Compares a radio that was read after a round with what the round promised. What was declared must hold. Anything
 * else must be as it was before, or as the plan announced.
 */
export function findMismatches(
  { desired, expected }: Pick<Round, "desired" | "expected">,
  before: Live,
  after: Live,
): Mismatch[] {
  const holds = (field: Field, value: Value): boolean =>
    isGeneratedKey(value)
      ? (field.read(after.settings) as Uint8Array).length === KEY_BYTES
      : isInSync(field, value, after.settings, after.build.version);
  return FIELDS.flatMap((field) => {
    const { path, unit } = field;
    const [wanted, actual] = [desired.get(path) ?? field.read(expected), field.read(after.settings)];
    if (after.unread.has(path) || holds(field, wanted)) return [];
    const isUntouched =
      before.unread.has(path) || VOLATILE.includes(unit) || isSame(field, field.read(before.settings), actual);
    if (!desired.has(path) && isUntouched) return [];
    return [{ path, expected: maskedValue(field, wanted), actual: maskedValue(field, actual) }];
  });
}
