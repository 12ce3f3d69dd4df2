import { type DialOptions, dialerFor } from "../link/dial.ts";
import type { Dial } from "../link/link.ts";
import { defaultStateFolder } from "../manifest/files.ts";
import type { Fleet, NodeSpec } from "../manifest/fleet.ts";
import type { Problem } from "../manifest/problems.ts";
import { type SecretReader, secretReader } from "../manifest/secrets.ts";
import type { Trace } from "../radio/trace.ts";
import type { Address } from "../support/address.ts";
import { type Clock, systemClock } from "../support/clock.ts";
import { type State, stateInFolder } from "./state.ts";

/** Everything outside that plan and apply use. Tests, the demo and the agent each replace some of it. */
export interface Context {
  fleet: Fleet;
  clock: Clock;
  state: State;
  readSecret: SecretReader;
  /** How to open links to a node. It is called once for each node in a run. */
  dialer(address: Address, node: NodeSpec, options?: Pick<DialOptions, "onLog">): Dial;
  /** How many cabled nodes are worked on at once. */
  parallel: number;
  trace?: (node: string, ...line: Parameters<Trace>) => void;
  /** What a node is busy with, or with no text that it is done. */
  onProgress?: (node: string, text?: string) => void;
  onWarning?: (problem: Problem) => void;
}

export const DEFAULT_PARALLEL = 128;

export function createContext(fleet: Fleet, options: Partial<Context> & { stateFolder?: string } = {}): Context {
  const { stateFolder = defaultStateFolder(fleet.path), ...overrides } = options;
  return {
    fleet,
    clock: systemClock,
    state: stateInFolder(stateFolder, { savesInBackground: (overrides.clock ?? systemClock) === systemClock }),
    readSecret: secretReader(fleet.path),
    dialer: (address, { nodeNumber, allowSelfSigned }, more) =>
      dialerFor(address, { nodeNumber, allowSelfSigned, ...more }),
    parallel: DEFAULT_PARALLEL,
    ...overrides,
  };
}
