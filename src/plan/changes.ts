import { fingerprint } from "../firmware/channel-keys.ts";
import { FIELDS, type Field, reasonKeyOf, slotOf } from "../firmware/fields.ts";
import { derivePublicKey } from "../firmware/identity.ts";
import { isSame } from "../firmware/in-sync.ts";
import type { Live } from "../firmware/live.ts";
import { maskedValue, type Plain } from "../firmware/present.ts";
import { GENERATED_KEY, type Rehearsal } from "../firmware/rehearse.ts";
import { sameValue, type Value } from "../firmware/values.ts";
import type { Fit } from "./fit.ts";
import type { Change, Circumstances } from "./plan.ts";

/** The new value of a secret that is not a key. */
export const CHANGED = "changed";
/** The old value of a path that was not read. */
export const UNKNOWN = "unknown";

/** Whether this stands for a key that the radio has yet to make. */
export function isGeneratedKey(value: Value): boolean {
  return (
    value instanceof Uint8Array && (sameValue(value, GENERATED_KEY) || sameValue(value, derivePublicKey(GENERATED_KEY)))
  );
}

/** Every value that differs between the radio and the end of the rehearsal, masked for output. */
export function listChanges(
  live: Live,
  { device, reasons }: Rehearsal,
  { desired, implied }: Fit,
  { pendingKeys }: Circumstances,
): Change[] {
  const owners = new Map([...(pendingKeys ?? [])].map(([name, key]) => [fingerprint(key), `the new key of ${name}`]));
  const shownAs = (field: Field, value: Value): Plain => {
    if (isGeneratedKey(value)) return "generated";
    const masked = maskedValue(field, value);
    if (field.kind === "keys") return (masked as string[]).map((key) => owners.get(key) ?? key);
    return field.secret && field.kind !== "key" ? CHANGED : masked;
  };
  return FIELDS.flatMap((field): Change[] => {
    const { path } = field;
    const [from, to] = [field.read(live.settings), field.read(device.ram)];
    const isUnread = live.unread.has(path);
    if (!isUnread && isSame(field, from, to)) return [];
    const forcedBy = reasons.get(reasonKeyOf(field));
    // An unread value is a guess, and may change where the guess does not. A channel's reason may be another slot's.
    const isForced = forcedBy && (slotOf(path) === undefined || !isSame(field, from, to));
    if (isUnread && !desired.has(path) && !isForced) return [];
    const wanted = desired.get(path);
    const isAsked = wanted !== undefined && isSame(field, wanted, to);
    const reason = isAsked ? implied.get(path) : `set by the firmware${forcedBy ? ` ${forcedBy}` : ""}`;
    return [
      { path, from: isUnread ? UNKNOWN : maskedValue(field, from), to: shownAs(field, to), ...(reason && { reason }) },
    ];
  });
}
