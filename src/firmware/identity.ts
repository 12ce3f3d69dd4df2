import { createPrivateKey, randomBytes } from "node:crypto";
import { crc32 } from "node:zlib";

export const KEY_BYTES = 32;

const PKCS8_PREFIX = Buffer.from("302e020100300506032b656e04220420", "hex");
const PRIME = 2n ** 255n - 19n;
const derived = new WeakMap<Uint8Array, Uint8Array>();

/** A new X25519 private key, clamped as the firmware's own are. */
export function generatePrivateKey(entropy: Uint8Array = randomBytes(KEY_BYTES)): Uint8Array {
  return Uint8Array.from(entropy, (byte, index) =>
    index === 0 ? byte & 248 : index === 31 ? (byte & 127) | 64 : byte,
  );
}

/**
 * The public key that a radio derives from a private key.
 *
 * X25519 libraries clamp the scalar first and the firmware does not, so for a key from another source they give a
 * public key that the radio never has. Such a key takes the ladder of RFC 7748, without the clamping.
 */
export function derivePublicKey(privateKey: Uint8Array): Uint8Array {
  const isClamped = Buffer.compare(privateKey, generatePrivateKey(privateKey)) === 0 && privateKey.length === KEY_BYTES;
  const publicKey = derived.get(privateKey) ?? (isClamped ? byLibrary : byLadder)(privateKey);
  derived.set(privateKey, publicKey);
  return publicKey;
}

function byLibrary(privateKey: Uint8Array): Uint8Array {
  const key = createPrivateKey({ key: Buffer.concat([PKCS8_PREFIX, privateKey]), format: "der", type: "pkcs8" });
  return new Uint8Array(Buffer.from(key.export({ format: "jwk" }).x ?? "", "base64url"));
}

function byLadder(privateKey: Uint8Array): Uint8Array {
  const scalar = privateKey.reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
  let [x2, z2, x3, z3] = [1n, 0n, 9n, 1n];
  for (let bit = 254n; bit >= 0n; bit--) {
    const isSet = ((scalar >> bit) & 1n) === 1n;
    if (isSet) [x2, z2, x3, z3] = [x3, z3, x2, z2];
    const [aa, bb] = [(x2 + z2) ** 2n % PRIME, (x2 - z2) ** 2n % PRIME];
    const [da, cb] = [(x3 - z3) * (x2 + z2), (x3 + z3) * (x2 - z2)];
    [x3, z3] = [(da + cb) ** 2n % PRIME, (9n * (da - cb) ** 2n) % PRIME];
    [x2, z2] = [(aa * bb) % PRIME, ((aa - bb) * (aa + 121665n * (aa - bb))) % PRIME];
    if (isSet) [x2, z2, x3, z3] = [x3, z3, x2, z2];
  }
  const point = (((x2 * invert(z2)) % PRIME) + PRIME) % PRIME;
  return Uint8Array.from({ length: KEY_BYTES }, (_, index) => Number((point >> BigInt(8 * index)) & 255n));
}

/** The number of a node that runs firmware 2.8 or later and has this public key. */
export function nodeNumberOf(publicKey: Uint8Array): number {
  return crc32(publicKey);
}

function invert(value: bigint): bigint {
  let result = 1n;
  for (let exponent = PRIME - 2n, square = value; exponent > 0n; exponent >>= 1n) {
    if (exponent & 1n) result = (result * square) % PRIME;
    square = (square * square) % PRIME;
  }
  return result;
}
