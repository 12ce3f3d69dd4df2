import { type Draft, NODE_DATABASE } from "./device.ts";
import { derivePublicKey, KEY_BYTES, nodeNumberOf } from "./identity.ts";
import { formatNodeId } from "./node-id.ts";
import { Region } from "./protobufs.ts";
import type { Aftermath } from "./save.ts";
import type { ConfigSections } from "./settings.ts";
import { sameValue } from "./values.ts";

type Security = ConfigSections["security"];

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

/** From 2.8, takes the node number that belongs to the public key. */
export function followKey(draft: Draft): void {
  if (!draft.has("numberFollowsKey")) return;
  const { device, ram } = draft;
  const nodeNumber = nodeNumberOf(ram.config.security.publicKey);
  device.build = { ...device.build, nodeNumber };
  draft.force(ram.owner, { id: formatNodeId(nodeNumber) }, "from the public key");
  device.listedOwner = { ...ram.owner };
}

/** What follows a write of the security section. Before 2.8 it never reboots: the firmware compares after overwriting. */
export function settleSecurity(draft: Draft, before: Security): Aftermath {
  const { security } = draft.ram.config;
  const guardsIdentity = draft.has("numberFollowsKey");
  if (guardsIdentity) keepIdentity(draft, before);
  else replaceIdentity(draft);

  const hasAdmin = security.adminKey.some((key) => key.length === KEY_BYTES);
  if (security.isManaged && !hasAdmin && draft.has("managedNeedsAdminKey")) {
    draft.force(security, { isManaged: false }, "as managed mode needs an admin key");
    draft.warn("Managed mode needs an admin key.");
  }
  return guardsIdentity ? { reboot: true, alsoSave: ["owner", ...NODE_DATABASE] } : { reboot: false };
}

/** A write without a private key keeps the pair. One with nothing but a new pair keeps all the rest. */
function keepIdentity(draft: Draft, before: Security): void {
  const { security } = draft.ram.config;
  const { privateKey, publicKey, adminKey, isManaged, serialEnabled, debugLogApiEnabled } = security;
  const holdsMore =
    adminKey.length > 0 || isManaged || serialEnabled || debugLogApiEnabled || security.adminChannelEnabled;
  if (privateKey.length !== KEY_BYTES && before.privateKey.length === KEY_BYTES) {
    Object.assign(security, { privateKey: before.privateKey, publicKey: before.publicKey });
  } else if (privateKey.length === KEY_BYTES && !holdsMore && !sameValue(privateKey, before.privateKey)) {
    draft.force(security, { ...before, privateKey, publicKey }, "as the write held only a new key");
  }
  // A public key that was written stands until the next boot, whether or not it fits.
  if (!usesKeys(draft) || (security.privateKey.length === KEY_BYTES && security.publicKey.length > 0)) return;
  ensureKeyPair(draft, "from the private key");
  followKey(draft);
}

function replaceIdentity(draft: Draft): void {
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
}
