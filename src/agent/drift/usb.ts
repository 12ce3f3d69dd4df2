import { formatNodeId } from "../../firmware/node-id.ts";
import { hasWay, type NodeSpec } from "../../manifest/fleet.ts";
import { parseAddress } from "../../support/address.ts";
import { messageOf } from "../../support/errors.ts";
import type { Agent, Service } from "../service.ts";
import { repeat, SECOND } from "../time.ts";

const LOOK_MS = 3 * SECOND;
/** A board lists its port some seconds before it answers. */
const PROBES = 3;

/** Provisions a node from the drawer when it is plugged into USB. Ports are opened only while there is one with an id. */
export default function watchUsb(agent: Agent): Service {
  const log = agent.log.child("usb");
  /** How many more times each port that is there is asked who it is. */
  let probes = new Map<string, number>();
  let isLooking = false;

  const look = async (spares: NodeSpec[]): Promise<void> => {
    const { listUsbPorts, mayBeRadio, resolvePath } = await import("../../link/serial/usb-ports.ts");
    const { probeSerial } = await import("../../link/serial/serial-link.ts");
    const addresses = agent.fleet.nodes.values().map(({ address }) => address);
    const declared = new Set(addresses.map((address) => address?.kind === "serial" && resolvePath(address.target)));
    const ports = (await listUsbPorts()).filter((port) => mayBeRadio(port) && !declared.has(resolvePath(port.path)));
    probes = new Map(ports.map(({ path }) => [path, probes.get(path) ?? PROBES]));
    for (const [path, left] of probes) {
      if (left === 0) continue;
      const found = await probeSerial(path).catch(() => undefined);
      probes.set(path, found === undefined ? left - 1 : 0);
      const node = spares.find(({ nodeNumber }) => nodeNumber === found);
      if (found !== undefined) log.info(`${node?.name ?? formatNodeId(found)} is on ${path}.`);
      if (node) await agent.offers.drift?.visit({ ...node, address: parseAddress(`serial://${path}`) });
    }
  };
  const stop = repeat(agent.clock, LOOK_MS, () => {
    const { config, fleet, hub } = agent;
    const nodes = config.nodes.flatMap((name) => fleet.nodes.get(name) ?? []);
    const spares = nodes.filter((node) => !hasWay(node) && node.nodeNumber !== undefined);
    // A gateway that is being looked for, or has been lent for flashing, may be on any port.
    if (isLooking || spares.length === 0 || (hub.address.kind === "serial" && !hub.link.connected)) return;
    isLooking = true;
    void look(spares)
      .catch((error) => log.warn(messageOf(error)))
      .finally(() => {
        isLooking = false;
      });
  });
  return { stop };
}
