import type { Build } from "./device.ts";
import type { DeviceMetadata, NodeInfo } from "./protobufs.ts";
import type { Settings } from "./settings.ts";

/** A radio as it was read. */
export interface Live {
  build: Build;
  metadata: DeviceMetadata;
  settings: Settings;
  /** The radio's own node entry, with its battery and airtime figures. */
  self?: NodeInfo;
  /** Paths that were not read, or that the radio reports falsely. What `settings` holds for them means nothing. */
  unread: ReadonlySet<string>;
}

/** Paths that the handshake leaves out or gets wrong. Each takes a request of its own, or the node database. */
export const BEYOND_HANDSHAKE: readonly string[] = [
  "config.power.ls_secs",
  "owner.is_unmessagable",
  "module_config.statusmessage.node_status",
  "canned_messages",
  "ringtone",
  "favorites",
  "ignored",
];

/** Handshake nonces with a meaning of their own. */
export const NONCE_WITHOUT_PEERS = 69420;
export const NONCE_ONLY_PEERS = 69421;
