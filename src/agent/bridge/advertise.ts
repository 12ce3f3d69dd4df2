import type { EventEmitter } from "node:events";
import { isIP } from "node:net";
import { hostname } from "node:os";
import { Bonjour } from "bonjour-service";
import { version } from "../../../package.json";
import { formatNodeId } from "../../firmware/node-id.ts";
import { systemClock, within } from "../../support/clock.ts";
import { messageOf } from "../../support/errors.ts";
import type { Agent, BridgeView } from "../service.ts";

/**
 * Advertises the bridge as a radio would advertise itself, from the first handshake on, since apps list radios by name
 * and id. Gives a function that withdraws it. `network` is for multicast-dns.
 */
export function advertise({ hub, events, log }: Agent, { host, port }: BridgeView, network = {}): () => Promise<void> {
  const complain = (error: unknown): void =>
    log.child("bridge").warn(`Cannot advertise over mDNS: ${messageOf(error)}`);
  const bonjour = new Bonjour(network, complain);
  // The library has no listener for this, so a port that is taken would end the process.
  (bonjour as unknown as { server: { mdns: EventEmitter } }).server.mdns.on("error", complain);
  const withdraw = (): Promise<unknown> =>
    within(systemClock, 1000, new Promise((resolve) => bonjour.unpublishAll(resolve)));
  let published = "";

  const publish = async (): Promise<void> => {
    const { live, address } = hub;
    if (!live) return;
    const txt = {
      ...{ bridge: address.kind, port, version },
      ...(address.kind === "ble" && { ble_address: address.target }),
      ...{ id: formatNodeId(live.build.nodeNumber), shortname: live.settings.owner.shortName },
    };
    if (JSON.stringify(txt) === published) return;
    published = JSON.stringify(txt);
    await withdraw();
    if (JSON.stringify(txt) !== published) return;
    const name = `fleet-${hostname().replace(/\..*/, "").replace(/\W+/g, "-").slice(0, 40)}-${port}`;
    bonjour.publish({
      name,
      host: `${name}.local`,
      type: "meshtastic",
      port,
      txt,
      probe: false,
      disableIPv6: isIP(host) === 4,
    });
  };
  const stopListening = events.on("radio", () => void publish().catch(complain));
  publish().catch(complain);
  return async () => {
    stopListening();
    published = "";
    await withdraw();
    bonjour.destroy();
  };
}
