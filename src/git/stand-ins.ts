import { createHash } from "node:crypto";
import { fingerprint } from "../firmware/channel-keys.ts";
import { fieldOf } from "../firmware/fields.ts";
import { derivePublicKey, generatePrivateKey } from "../firmware/identity.ts";
import { PRIVATE_KEY } from "../firmware/paths.ts";
import type { Plain } from "../firmware/present.ts";
import { GENERATED_KEY } from "../firmware/rehearse.ts";
import type { Value } from "../firmware/values.ts";
import type { Declared, SecretRef } from "../manifest/fleet.ts";
import { UNKNOWN } from "../plan/changes.ts";
import type { NodeReport } from "../plan/report.ts";

export type Side = "old" | "new";

/** What is known of a secret without reading it. Two that have one `identity` have one value. */
export type IdentifySecret = (secret: SecretRef, side: Side) => { identity: string; label: string };

/** Made-up values in the place of secrets and unknown keys, and the words that stand for them in a report. */
export class StandIns {
  readonly #labels = new Map<string, string>();
  readonly #keys = new Map<string, Uint8Array>();

  constructor(private readonly identify: IdentifySecret) {
    for (const key of [GENERATED_KEY, derivePublicKey(GENERATED_KEY)]) this.#labels.set(fingerprint(key), UNKNOWN);
  }

  /** The same key for the same identity. */
  key(identity: string, label: string): Uint8Array {
    const key = this.#keys.get(identity) ?? generatePrivateKey(createHash("sha256").update(identity).digest());
    this.#keys.set(identity, key);
    this.#labels.set(fingerprint(key), label);
    return key;
  }

  /** A declared value, or its stand-in. Nothing for a list of administrators. */
  valueOf(path: string, { value, secret, passphraseFor }: Declared, side: Side): Value | undefined {
    if (!secret) return value;
    const { identity, label } = this.identify(secret, side);
    const key = this.key(JSON.stringify([identity, passphraseFor]), label);
    if (path === PRIVATE_KEY) this.#labels.set(fingerprint(derivePublicKey(key)), `the public key of ${label}`);
    const { kind } = fieldOf(path);
    if (kind === "key") return key;
    const digits = Buffer.from(key).toString("hex").slice(2, 14);
    return kind === "text" ? digits : 100_000 + (Number.parseInt(digits, 16) % 900_000);
  }

  /** Text with every stand-in's fingerprint replaced, so that none passes for a real one. */
  relabel(text: string): string {
    return text.replace(/\b[\da-f]{8}\b/g, (found) => this.#labels.get(found) ?? found);
  }

  relabelReport(report: NodeReport): NodeReport {
    const relabel = (text: string): string => this.relabel(text);
    const shown = (value: Plain): Plain =>
      Array.isArray(value) ? value.map(shown) : typeof value === "string" ? relabel(value) : value;
    const changes = report.changes.map((change) =>
      ["key", "keys"].includes(fieldOf(change.path).kind)
        ? { ...change, from: shown(change.from), to: shown(change.to) }
        : change,
    );
    return { ...report, changes, notes: report.notes.map(relabel), errors: report.errors.map(relabel) };
  }
}
