import { systemClock } from "../support/clock.ts";
import type { Host } from "./programs/run.ts";
import { Holds } from "./usb/holds.ts";

/** Everything outside that the workbench uses. A server gives all its calls the same `holds`. */
export interface Bench extends Host {
  holds: Holds;
  /** Has the agent that holds the radio at this address let go of it. Gives the way to hand it back, if one does. */
  borrow?(url: string): Promise<(() => void) | undefined>;
}

export function createBench(env: NodeJS.ProcessEnv, overrides: Partial<Bench> = {}): Bench {
  return { env, clock: systemClock, holds: new Holds(), ...overrides };
}
