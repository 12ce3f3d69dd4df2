import type { Address } from "../support/address.ts";
import { FleetError } from "../support/errors.ts";
import type { Dial } from "./link.ts";
import { openTcp } from "./tcp.ts";

export interface DialOptions {
  /** The radio that is expected, for links that must find it again. */
  nodeNumber?: number;
  allowSelfSigned?: boolean;
  /** Gets the lines that a radio prints between frames. */
  onLog?: (line: string) => void;
}

/** How to open links to an address. */
export function dialerFor(address: Address, _options: DialOptions = {}): Dial {
  return async () => {
    if (address.kind === "tcp") return openTcp(address.host, address.port);
    throw new FleetError("unreachable", `This version has no ${address.kind} link. Use tcp://HOST.`);
  };
}
