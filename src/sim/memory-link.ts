import { Inbox } from "../link/inbox.ts";
import type { Dial } from "../link/link.ts";
import { FleetError } from "../support/errors.ts";
import type { Client } from "./client-port.ts";
import type { VirtualRadio } from "./virtual-radio.ts";

/** Links to a virtual radio with no I/O between, for use with a virtual clock. */
export function dialInMemory(radio: VirtualRadio, via: Client["via"] = "network"): Dial {
  return async () => {
    if (!radio.accepts(via)) throw new FleetError("unreachable", "The virtual radio does not answer.");
    const inbox = new Inbox();
    const client: Client = { via, deliver: (message) => inbox.push(message), dropped: () => inbox.end() };
    radio.port.attach(client);
    return {
      received: inbox,
      async send(message) {
        if (inbox.ended) throw new FleetError("link-lost", "The link to the virtual radio is closed.");
        radio.receive(client, message);
      },
      async close() {
        if (radio.port.client === client) radio.port.drop();
      },
    };
  };
}
