import type { Address } from "../support/address.ts";
import { systemClock } from "../support/clock.ts";
import { keepAlive } from "./keep-alive.ts";
import type { Dial, DialOptions } from "./link.ts";
import { openTcp } from "./tcp.ts";

export type { DialOptions };

/** How to open links to an address. Keep it across a restart: it remembers how to find the radio again. */
export function dialerFor(address: Address, options: DialOptions = {}): Dial {
  let dial: Promise<Dial> | undefined;
  return async () => {
    dial ??= loadDial(address, options);
    return keepAlive(await (await dial)(), options.clock ?? systemClock);
  };
}

// Only the link in use is loaded.
async function loadDial(address: Address, options: DialOptions): Promise<Dial> {
  switch (address.kind) {
    case "tcp":
      return () => openTcp(address.host, address.port);
    case "serial":
      return (await import("./serial/dial-serial.ts")).dialSerial(address.target, options);
    case "ble":
      return (await import("./ble/dial-ble.ts")).dialBle(address.target, options);
    case "http":
    case "https": {
      const { openHttp } = await import("./http.ts");
      return () => openHttp(address, options);
    }
  }
}
