import type { Address } from "../support/address.ts";
import { FleetError } from "../support/errors.ts";
import type { Dial } from "./link.ts";
import { openTcp } from "./tcp.ts";

/** How to open links to an address. */
export function dialerFor(address: Address): Dial {
  return async () => {
    if (address.kind === "tcp") return openTcp(address.host, address.port);
    throw new FleetError("unreachable", `This version has no ${address.kind} link. Use tcp://HOST.`);
  };
}
