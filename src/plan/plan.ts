import type { Live } from "../firmware/live.ts";
import type { Plain } from "../firmware/present.ts";
import type { RehearsedWrite } from "../firmware/rehearse.ts";
import type { Settings } from "../firmware/settings.ts";
import type { Desired } from "../firmware/values.ts";
import type { LinkKind } from "../support/address.ts";

/** One value that will differ. It holds no secret: keys are fingerprints. */
export interface Change {
  path: string;
  from: Plain;
  to: Plain;
  /** Why a value changes that was not declared. */
  reason?: string;
}

/** Writes that are made together and then read back. */
export interface Round {
  /** `direct` needs no reboot. `single` is one write that restarts the radio by itself. */
  mode: "direct" | "transaction" | "single";
  writes: RehearsedWrite[];
  /** What the writes are overlaid with, and what must hold afterwards. */
  desired: Desired;
  /** The radio after the round and its reboot. */
  expected: Settings;
  /** The link in use may be gone afterwards, or refuse admin requests. */
  cutsLink: boolean;
  /** It writes the key of an administrator that has none yet. */
  awaitsKeys: boolean;
}

/** What is known of another node, for a radio that has never heard it. */
export interface Contact {
  longName?: string;
  shortName?: string;
  publicKey?: Uint8Array;
}

/** What a plan depends on besides the declared values and the radio. */
export interface Circumstances {
  /** How the radio is reached. */
  link: LinkKind | "mesh";
  /** Over the mesh, the key of the radio that administers this one. */
  gatewayKey?: Uint8Array;
  /** Keys whose remote admin of this radio has just been proved. */
  provenAdmins?: readonly Uint8Array[];
  /** An earlier apply may have left a transaction open, so what reads as in sync may be unsaved. */
  mustCommit?: boolean;
  /** Stand-ins among the admin keys, for nodes that will only have a key after their own apply. */
  pendingKeys?: ReadonlyMap<string, Uint8Array>;
  contacts?: ReadonlyMap<number, Contact>;
  /** Nodes that become favourites by being administered from this radio. */
  dependants?: readonly number[];
  /** Paths that cannot be read back and are to be written all the same. */
  rewrite?: ReadonlySet<string>;
}

/** How to bring one radio in line. */
export interface NodePlan {
  live: Live;
  /** The declared values, fitted to this radio. */
  desired: Desired;
  expected: Settings;
  rounds: Round[];
  changes: Change[];
  notes: string[];
  /** Why it cannot be applied. */
  errors: string[];
  /** Why it is refused without `--allow-lockout`. */
  lockouts: string[];
}

export function countReboots(rounds: readonly Round[]): number {
  return rounds.filter(({ mode }) => mode !== "direct").length;
}

export function countWrites(rounds: readonly Round[]): number {
  return rounds.reduce((sum, { writes }) => sum + writes.length, 0);
}
