import { createHash } from "node:crypto";

/** The one-byte keys that manifests name by a word. An empty key makes a secondary channel use the primary's. */
export const KEY_WORDS = {
  none: Uint8Array.of(0),
  default: Uint8Array.of(1),
  inherit: new Uint8Array(),
} as const;

/** The published keys differ only in the byte that follows these. */
const PUBLISHED_KEY_START = Buffer.from("d4f1bb3a20290759f0bcffabcf4e69", "hex");

/** The key of a channel that is declared by passphrase. An accent counts the same whether it was saved composed or apart. */
export function deriveChannelKey(name: string, passphrase: string): Uint8Array {
  return new Uint8Array(
    createHash("sha256")
      .update(`${name}${passphrase.normalize("NFC")}${name}`)
      .digest(),
  );
}

/** The first 8 hex digits of a key's SHA-256: enough to compare keys, too little to use one. */
export function fingerprint(key: Uint8Array): string {
  return createHash("sha256").update(key).digest("hex").slice(0, 8);
}

/** Whether anybody can read traffic under this key: one byte picks no key or a published one, which can be spelt out. */
export function isPublicKnowledge(psk: Uint8Array): boolean {
  return psk.length <= 1 || (psk.length === 16 && PUBLISHED_KEY_START.equals(psk.subarray(0, 15)));
}

/** Whether this key switches encryption off, on a primary channel. */
export function isCleartext(psk: Uint8Array): boolean {
  return psk.length === 0 || (psk.length === 1 && psk[0] === 0);
}

/** A key of an odd length as the firmware uses it: filled with zeros to 16 or 32 bytes. */
export function padKey(psk: Uint8Array): Uint8Array {
  if (psk.length <= 1) return psk;
  const padded = new Uint8Array(psk.length <= 16 ? 16 : 32);
  padded.set(psk.subarray(0, 32));
  return padded;
}

/** Reads base64 or base64url, with or without padding or the official client's `base64:` prefix. */
export function decodeBase64(text: string): Uint8Array | undefined {
  const digits = /^(?:base64:)?([\w+/-]*)={0,2}$/.exec(text.trim())?.[1];
  return digits === undefined || digits.length % 4 === 1 ? undefined : new Uint8Array(Buffer.from(digits, "base64"));
}

export function encodeBase64(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("base64");
}
