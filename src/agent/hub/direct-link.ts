import { tryDecode } from "../../firmware/decode.ts";
import { ToRadioSchema } from "../../firmware/protobufs.ts";
import { Inbox } from "../../link/inbox.ts";
import type { Link } from "../../link/link.ts";
import { FleetError } from "../../support/errors.ts";
import type { Client, Seat } from "./hub.ts";

/** A seat at the hub, as a link like any other. */
export function directLink(name: string, attach: (client: Client) => Seat): Link {
  const inbox = new Inbox();
  const seat = attach({ name, isDirect: true, deliver: ({ bytes }) => inbox.push(bytes), dropped: () => inbox.end() });
  return {
    received: inbox,
    async send(bytes) {
      if (inbox.ended) throw new FleetError("link-lost", "The agent's link to the radio is closed.");
      const message = tryDecode(ToRadioSchema, bytes);
      if (message) await seat.take(message.payloadVariant);
    },
    async close() {
      seat.leave();
      inbox.end();
    },
  };
}
