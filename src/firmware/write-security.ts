import type { Draft } from "./device.ts";
import { derivePublicKey, KEY_BYTES } from "./identity.ts";
import { Region } from "./protobufs.ts";

/** Whether the radio makes and derives keys in its present state. */
export function usesKeys(draft: Draft): boolean {
  const { config, owner } = draft.ram;
  return !draft.has("keysNeedRegion") || (config.lora.region !== Region.UNSET && !owner.isLicensed);
}

/** Keeps a usable private key or makes one, and derives the public key from it. */
export function ensureKeyPair(draft: Draft, reason: string): void {
  const { security } = draft.ram.config;
  const privateKey = security.privateKey.length === KEY_BYTES ? security.privateKey : draft.newPrivateKey();
  draft.force(security, { privateKey, publicKey: derivePublicKey(privateKey) }, reason);
  draft.ram.owner.publicKey = security.publicKey;
}

/** What follows a write of the security section. It never reboots: the firmware compares after overwriting. */
export function settleSecurity(draft: Draft): void {
  const { security } = draft.ram.config;
  if (usesKeys(draft)) {
    if (security.privateKey.length === KEY_BYTES) {
      draft.force(security, { publicKey: derivePublicKey(security.privateKey) }, "from the private key");
    } else {
      // A new pair goes into the buffers, whose lengths stay as written. The next boot makes yet another.
      const fresh = draft.newPrivateKey();
      const privateKey = fresh.slice(0, security.privateKey.length);
      const publicKey = derivePublicKey(fresh).slice(0, security.publicKey.length);
      draft.force(security, { privateKey, publicKey }, "as the write held no private key");
    }
  }
  draft.ram.owner.publicKey = security.publicKey;

  const hasAdmin = security.adminKey.some((key) => key.length === KEY_BYTES);
  if (security.isManaged && !hasAdmin && draft.has("managedNeedsAdminKey")) {
    draft.force(security, { isManaged: false }, "as managed mode needs an admin key");
    draft.warn("Managed mode needs an admin key.");
  }
}
