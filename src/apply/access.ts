import type { Live } from "../firmware/live.ts";
import type { AdminRequest } from "../firmware/protobufs.ts";
import type { Desired } from "../firmware/values.ts";
import type { Circumstances, Round } from "../plan/plan.ts";

/** The way to one node, by cable or over the air. It opens its link when first used, and again after `close`. */
export interface Access {
  readonly link: Circumstances["link"];
  /** What has been done to the radio so far. */
  readonly cost: { writes: number; reboots: number };
  /** The radio's own warnings, safe to print. */
  readonly warnings: Set<string>;
  /** Reads the radio afresh: at least what a plan for `desired` needs, or with `everything` all that it can give. */
  read(desired: Desired | "everything"): Promise<Live>;
  /** Whether this is the last read, just made on a link that has been held and left alone since. */
  stillHolds?(live: Live): boolean;
  /** One admin request. Gives a getter's data, and rejects when the radio refuses or is silent. */
  request(request: AdminRequest): Promise<AdminRequest | undefined>;
  /** Opens a round's transaction and makes its writes, none of which is saved yet. Other rounds have nothing to stage. */
  stage(round: Round, live: Live): Promise<void>;
  /** Makes a staged round take effect. The next `read` waits for the radio to come back. */
  finish(round: Round, live: Live): Promise<void>;
  /** Throws away what was staged, which takes a restart. */
  discard(): Promise<void>;
  close(): Promise<void>;
}
