import { once } from "node:events";
import { type AddressInfo, BlockList, createServer, isIPv4, type Socket } from "node:net";
import type { BridgeConfig } from "../../manifest/agents-config.ts";
import { isLoopback, parseNetwork } from "../../manifest/agents-network.ts";
import { FleetError, messageOf, systemCodeOf } from "../../support/errors.ts";
import type { Agent, BridgeView } from "../service.ts";
import { frameWriter } from "../socket-writer.ts";
import { dateOf, MINUTE } from "../time.ts";
import { seatGuest } from "./guest.ts";

export interface BridgeServer extends BridgeView {
  close(): Promise<void>;
}

/** What may wait for one client, on top of a handshake. */
const UNREAD_BYTES = { traffic: 256 * 1024, perNode: 256 };
const CAUSES: Record<string, string> = {
  EADDRINUSE: "the port is in use. Stop what listens there, such as meshtasticd, or choose another port",
  EADDRNOTAVAIL: "that is no address of this computer. Use 0.0.0.0 for all of them",
  EACCES: "permission denied. Choose a port above 1023",
};

/** Offers the agent's radio as the firmware's TCP API. */
export async function listen(agent: Agent, config: BridgeConfig): Promise<BridgeServer> {
  const { address: radio } = agent.hub;
  // Even if the port is free: meshtasticd may just be restarting.
  if (radio.kind === "tcp" && isLoopback(radio.host) && radio.port === config.port)
    throw new FleetError(
      "usage",
      `The radio itself is on port ${config.port} of this computer. Give the bridge another port.`,
    );
  const log = agent.log.child("bridge");
  const clients = new Map<Socket, ReturnType<BridgeView["clients"]>[number]>();
  const isAllowed = allowList(config.allow);
  let refusedAt = Number.NEGATIVE_INFINITY;

  const turnAway = (socket: Socket, complaint: string): void => {
    socket.destroy();
    // Apps try again at once, for as long as they run.
    const isNews = agent.clock.now() - refusedAt > MINUTE;
    if (isNews) refusedAt = agent.clock.now();
    log[isNews ? "warn" : "debug"](complaint);
  };
  const admit = (socket: Socket): void => {
    const [address, port] = [socket.remoteAddress?.replace(/^::ffff:(?=\d+\.)/i, "") ?? "", socket.remotePort ?? 0];
    const name = placeOf(address, port);
    let why: string | undefined;
    socket.on("error", (error) => {
      why ??= systemCodeOf(error) ? undefined : error.message;
    });
    if (!isAllowed(address)) turnAway(socket, `Turned away ${name}, which is not on the allow list.`);
    else if (clients.size >= config.maxClients) turnAway(socket, `Turned away ${name}: there are max_clients already.`);
    if (socket.destroyed) return;

    clients.set(socket, { address, port, connectedAt: dateOf(agent.clock) });
    log.info(`${name} connected.`, { clients: clients.size });
    const guest = seatGuest(agent, config.admin, {
      name,
      write: frameWriter(socket, UNREAD_BYTES.traffic + UNREAD_BYTES.perNode * config.maxNodes),
      close: (reason) => void socket.destroy(reason === undefined ? undefined : new Error(reason)),
    });
    // A phone that has left the network closes nothing.
    socket.setKeepAlive(true, MINUTE).on("data", guest.feed);
    socket.on("close", () => {
      guest.leave();
      clients.delete(socket);
      if (why) log.warn(`Dropped ${name}. ${why}`, { clients: clients.size });
      else log.info(`${name} left.`, { clients: clients.size });
    });
  };

  const server = createServer({ noDelay: true }, admit);
  try {
    await once(server.listen(config.port, config.host), "listening");
  } catch (error) {
    const cause = CAUSES[systemCodeOf(error) ?? ""] ?? messageOf(error);
    throw new FleetError("usage", `The bridge cannot listen on ${placeOf(config.host, config.port)}: ${cause}.`);
  }
  server.on("error", (error) => log.error(messageOf(error)));
  const { port } = server.address() as AddressInfo;
  const rights = config.admin ? "Clients may change settings and read keys." : "Clients may read and chat.";
  log.info(`Listening on tcp://${placeOf(config.host, port)}. ${rights}`);
  return {
    host: config.host,
    port,
    startedAt: dateOf(agent.clock),
    clients: () => [...clients.values()],
    async close() {
      const closing = [...clients.keys()].map(
        (socket) => new Promise((resolve) => socket.once("close", resolve).destroy()),
      );
      await Promise.all([...closing, new Promise((resolve) => server.close(resolve))]);
    },
  };
}

export function placeOf(host: string, port: number): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

function allowList(networks: readonly string[]): (address: string) => boolean {
  const list = new BlockList();
  for (const network of networks.map(parseNetwork))
    if (network) list.addSubnet(network.address, network.prefix, network.family);
  return (address) =>
    networks.length === 0 || list.check(address.replace(/%.*/, ""), isIPv4(address) ? "ipv4" : "ipv6");
}
