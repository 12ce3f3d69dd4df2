import { fingerprint } from "../firmware/channel-keys.ts";
import { FIELDS, type Field } from "../firmware/fields.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { formatPlain, maskedValue, type Plain } from "../firmware/present.ts";
import { describeTuning } from "../firmware/tuning.ts";
import type { Declared, NodeSpec } from "./fleet.ts";
import { foresee } from "./foresee.ts";
import type { Origin } from "./problems.ts";
import { describeSecret } from "./secrets.ts";

/** One line of a node's merged state. It holds no secret. */
export interface ShownValue extends Origin {
  path: string;
  value: Plain;
  /** The value as one line for people. */
  text: string;
}

export interface ShownNode {
  name: string;
  profiles: readonly string[];
  tags: readonly string[];
  values: ShownValue[];
  /** Null when the region is not declared. */
  frequency: { mhz: number; slot: number; slots: number; modem: string; text: string } | null;
}

/** A node's merged values, each with the place that it came from. */
export function showNode(node: NodeSpec): ShownNode {
  const own = {
    id: node.nodeNumber === undefined ? undefined : formatNodeId(node.nodeNumber),
    connect: node.address?.url,
    via: node.via,
    public_key: node.publicKey && fingerprint(node.publicKey),
    firmware: node.firmware,
  };
  const identity = Object.entries(own).flatMap(([path, value]) => {
    const origin = node.origins[path as keyof typeof own];
    return value === undefined || !origin ? [] : [{ path, value, text: value, ...origin }];
  });
  const settings = FIELDS.flatMap((field) => {
    const declared = node.values.get(field.path);
    return declared ? [{ path: field.path, ...showDeclared(field, declared), ...declared.origin }] : [];
  });
  const { tuning } = foresee(node);
  const frequency = tuning && {
    mhz: tuning.frequencyMhz,
    slot: tuning.slot,
    slots: tuning.slots,
    modem: tuning.modem.name,
    text: describeTuning(tuning),
  };
  return {
    name: node.name,
    profiles: node.profiles,
    tags: node.tags,
    values: [...identity, ...settings],
    frequency: frequency ?? null,
  };
}

/** A declaration with its secret as a reference, a fingerprint or a mask. */
export function showDeclared(
  field: Field,
  { value, secret, passphraseFor, admins }: Declared,
): { value: Plain; text: string } {
  if (secret) {
    const text = `${passphraseFor === undefined ? "" : "passphrase "}${describeSecret(secret)}`;
    return { value: text, text };
  }
  const plain =
    admins?.map((admin) => (typeof admin === "string" ? admin : fingerprint(admin))) ?? maskedValue(field, value ?? 0);
  return { value: plain, text: formatPlain(field, plain) };
}
